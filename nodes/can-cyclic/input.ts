import { CanError, show } from "../../src/base/errors";
import { isRecord, isValueMap } from "../../src/base/records";
import { Settings } from "../../src/base/settings";
import type { Stop } from "../../src/cyclic/requested/flow-requests";
import { FAULTS } from "../../src/cyclic/periodic-task";
import type { Request } from "../../src/cyclic/cyclic-sender";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import { commandOf, isStop, textOf } from "../runtime/commands";
import type { Message } from "../runtime/message";

const COMMANDS = ["start", "stop"] as const;

/** Nothing that the message holds makes it throw. */
export function stopIn(msg: Message, turn: number): Stop | undefined {
  if (!isStop(msg, COMMANDS)) return undefined;
  const given: unknown = msg.topic;
  const topic = typeof given === "number" || (typeof given === "string" && given !== "") ? given : undefined;
  return { turn, topic, label: msg.command === undefined ? textOf(msg.payload) : undefined };
}

/** Whether a stop asks for something else too. `namesSignal` says that its topic is one of the node's signals. */
export function asksForMore({ command, payload, fault }: Message, namesSignal: boolean): boolean {
  const hasValue =
    namesSignal && command !== undefined && payload !== undefined && !isStop({ payload }, COMMANDS);
  return hasValue || isValueMap(payload) || fault !== undefined;
}

/** Whether it is another node's message with a command added: an error, a frame, an event or a test result. */
export function isPassedOn({ error, frame, payload }: Message): boolean {
  const has = (...keys: string[]): boolean => isRecord(payload) && keys.every((key) => key in payload);
  return (
    error !== undefined ||
    frame !== undefined ||
    has("id", "data") ||
    has("event", "message") ||
    has("passed", "expected")
  );
}

/** What the message asks for, apart from a stop. */
export function readRequest(processor: FrameProcessor, msg: Message, turn: number): Request {
  const properties = new Settings(msg, "msg.");
  const given = properties.raw("topic");
  const topic = typeof given === "number" || given === undefined ? given : properties.text("topic");
  // With a signal in the topic, "start" can be one of its labels.
  const namesSignal = typeof topic === "string" && processor.findMessages(topic).length === 0;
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
