import { toBytes } from "../../src/base/bytes";
import { CanError, show, toError } from "../../src/base/errors";
import { isRecord, isValueMap } from "../../src/base/records";
import { Settings } from "../../src/base/settings";
import type { Request } from "../../src/cyclic/cyclic-sender";
import { FAULTS } from "../../src/cyclic/periodic-task";
import type { Stop } from "../../src/cyclic/requested/flow-requests";
import type { TransmitTable } from "../../src/cyclic/transmit-table";
import { candumpId } from "../../src/frame/forms/candump";
import { toFrame } from "../../src/frame/to-frame";
import { resemblesOneOf } from "../../src/base/suggest";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import { SignalFinder, splitSignalPath } from "../../src/signals/selection";
import { commandOf, isStop, textOf } from "../runtime/commands";
import type { Message } from "../runtime/message";

const COMMANDS = ["start", "stop"] as const;

/** What a message asks of `can-cyclic`. A `request` that is an error says why the message cannot be taken. */
export type Input =
  /** Values, a fault or a start. */
  | { kind: "request"; request: Request | Error }
  /** It is obeyed whatever becomes of the `request` that may come with it. */
  | { kind: "stop"; stop: Stop; request: Request | Error | undefined; reportsRefusal: boolean }
  /** A payload such as "Stop" that is a value of the topic's signal. It is a stop only if that value is refused. */
  | { kind: "label"; stop: Stop; request: Request | Error; reportsRefusal: boolean };

export interface InputContext {
  turn: number;
  /** Undefined while there is no database. A stop is known even then. */
  table: TransmitTable | undefined;
  /** The node sends plain frames, so a payload may be a frame or its bytes. */
  isPlain: boolean;
}

/** The one place that says what a message means. Nothing that the message holds makes it throw. */
export function classify(msg: Message, context: InputContext): Input {
  if (!isStop(msg, COMMANDS)) return { kind: "request", request: requestOrError(msg, context) };
  const { turn, table } = context;
  const topic = topicOfStop(msg);
  const label = msg.command === undefined ? textOf(msg.payload) : undefined;
  const hasMore = asksForMore(msg, table?.signalOf(topic) !== undefined);
  const reportsRefusal = hasMore && !isPassedOn(msg);
  const stop: Stop = table ? { turn, topic } : { turn, topic, label };
  if (label !== undefined && table?.isValue(topic, label))
    return { kind: "label", stop, request: requestOrError(msg, context), reportsRefusal };
  return { kind: "stop", stop, request: hasMore ? requestOrError(msg, context) : undefined, reportsRefusal };
}

/** One that can name nothing is left out, so that all messages stop. */
function topicOfStop(msg: Message): Stop["topic"] {
  const topic: unknown = msg.topic;
  return typeof topic === "number" || (typeof topic === "string" && topic !== "") ? topic : undefined;
}

/** Whether a stop asks for something else too. `namesSignal` says that its topic is one of the node's signals. */
function asksForMore({ command, payload, fault }: Message, namesSignal: boolean): boolean {
  const hasValue =
    namesSignal && command !== undefined && payload !== undefined && !isStop({ payload }, COMMANDS);
  return hasValue || isValueMap(payload) || fault !== undefined;
}

/** Whether it is another node's message with a command added: an error, a frame, an event or a test result. */
function isPassedOn({ error, frame, payload }: Message): boolean {
  const has = (...keys: string[]): boolean => isRecord(payload) && keys.every((key) => key in payload);
  return (
    error !== undefined ||
    frame !== undefined ||
    has("id", "data") ||
    has("event", "message") ||
    has("passed", "expected")
  );
}

function requestOrError(msg: Message, { turn, table, isPlain }: InputContext): Request | Error {
  if (!table) return new CanError("CAN_INVALID_COMMAND", "There is no database yet");
  const { processor } = table;
  try {
    return readRequest(processor, isPlain ? withBytesAsValues(processor, msg) : msg, turn);
  } catch (thrown) {
    return toError(thrown);
  }
}

/**
 * A start whose topic is no message. As with a stop, it is for all messages, and a value may come with it.
 * Undefined if it is something else, or may be: a payload of "start" for a signal is that signal's value.
 */
function startOfAll(
  processor: FrameProcessor,
  msg: Message,
  topic: string,
  turn: number,
): Request | undefined {
  const { command, payload, fault } = msg;
  if (commandOf(msg, COMMANDS) !== "start" || isValueMap(payload) || fault !== undefined) return undefined;
  const isMeantAsSignal =
    splitSignalPath(processor, topic) !== undefined || new SignalFinder(processor).find(topic).length > 0;
  if (!isMeantAsSignal) {
    // To stop too much is safe, but a misspelt name must not start everything.
    const names = processor.messages.flatMap(({ name, signals }) => [
      name,
      ...signals.map((each) => each.name),
    ]);
    return resemblesOneOf(topic, names) ? undefined : { startTurn: turn };
  }
  if (command === undefined) return undefined;
  return { startTurn: turn, values: payload === undefined ? undefined : { [topic]: payload } };
}

function readRequest(processor: FrameProcessor, msg: Message, turn: number): Request {
  const properties = new Settings(msg, "msg.");
  const given = properties.raw("topic");
  const topic = typeof given === "number" || given === undefined ? given : properties.text("topic");
  // With a signal in the topic, "start" can be one of its labels.
  const namesSignal = typeof topic === "string" && processor.findMessages(topic).length === 0;
  const start = namesSignal ? startOfAll(processor, msg, topic, turn) : undefined;
  if (start) return start;
  const command = namesSignal && msg.command === undefined ? undefined : commandOf(msg, COMMANDS);
  const { payload } = msg;
  if (!isValueMap(payload) && msg.fault === undefined && command !== "start") {
    if (namesSignal) return { values: { [topic]: payload } };
    throw new CanError(
      "CAN_INVALID_COMMAND",
      `msg.payload is ${show(payload)}. Give signal values, "start" or "stop", or set msg.fault`,
    );
  }
  return {
    topic,
    values: isValueMap(payload) ? payload : undefined,
    fault:
      msg.fault === undefined
        ? undefined
        : {
            kind: properties.choice("fault", FAULTS),
            cycles: properties.wholeNumber("cycles", 1, Number.MAX_SAFE_INTEGER),
          },
    startTurn: command === "start" ? turn : undefined,
  };
}

function bytesIn(
  processor: FrameProcessor,
  { payload, topic }: Message,
): [name: string, data: Buffer] | undefined {
  if (isValueMap(payload) ? "data" in payload : typeof payload === "string" && payload.includes("#")) {
    const frame = toFrame(payload);
    return [candumpId(frame), frame.data];
  }
  const isHex =
    typeof payload === "string" &&
    /^[\s\da-fx.:,]+$/i.test(payload) &&
    !(typeof topic === "string" && topic.includes("byte"));
  const isBytes = typeof payload === "object" && payload !== null && !isValueMap(payload);
  if ((!isHex && !isBytes) || textOf(payload)?.trim().toLowerCase() === "start") return undefined;
  const [only, other] = processor.messages;
  const data = toBytes(payload, (cause) => new CanError("CAN_INVALID_VALUE", `msg.payload ${cause}`));
  return [topic || (only && !other ? only.name : ""), data];
}

/** Turns a payload that is a frame, or new bytes for one, into the values of its signals. */
function withBytesAsValues(processor: FrameProcessor, msg: Message): Message {
  const [topic, data] = bytesIn(processor, msg) ?? [];
  if (topic === undefined || !data) return msg;
  const { name, size } = processor.getMessage(topic);
  if (data.length !== size)
    throw new CanError(
      "CAN_INVALID_VALUE",
      `The frame ${name} has ${size} bytes in the node, and ${data.length} were given`,
    );
  return {
    ...msg,
    topic,
    payload: Object.fromEntries([...data].map((value, byte) => [`byte${byte}`, value])),
  };
}
