import { CanError, show } from "../../src/base/errors";
import { isRecord, isValueMap } from "../../src/base/records";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import { idKeyOf } from "../../src/signals/description/message-id";
import { splitSignalPath } from "../../src/signals/selection";
import type { Message } from "../runtime/message";

export interface EncodeRequest {
  nameOrId: string | number;
  values: Record<string, unknown>;
}

export interface Fixed {
  /** Each is taken from `msg.topic` if it is not set. */
  message: string | number | undefined;
  signal: string;
}

/** Of several messages with one name, the one that `can-decode` read `msg.frame` as. */
function messageOf(processor: FrameProcessor, name: unknown, { frame }: Message): string | number {
  if (typeof name !== "number" && (typeof name !== "string" || name === "")) {
    const cause = `Choose a message in the node, or put its name or id in msg.topic, which is ${show(name)}`;
    throw new CanError("CAN_UNKNOWN_MESSAGE", cause);
  }
  if ((!isRecord(frame) && typeof frame !== "string") || processor.findMessages(name).length < 2) return name;
  const source = processor.decode(frame)?.message;
  return source?.name === name ? idKeyOf(source) : name;
}

/** In 2001. A smaller number is more likely a value whose signal has not been named. */
const EARLIEST_TIMESTAMP = 1e12;

/** Whether it only says "now", as the payload of a plain Inject node does. */
function isTrigger(payload: unknown): boolean {
  return (
    payload == null ||
    payload === "" ||
    (Number.isSafeInteger(payload) && Number(payload) >= EARLIEST_TIMESTAMP)
  );
}

/** Which message to encode, with which values: a map of signals, the value of one signal, or none. */
export function readRequest(processor: FrameProcessor, fixed: Fixed, msg: Message): EncodeRequest {
  const { payload } = msg;
  const topic: unknown = msg.topic;
  if (isValueMap(payload))
    return { nameOrId: messageOf(processor, fixed.message ?? topic, msg), values: payload };

  const path = typeof topic === "string" ? splitSignalPath(processor, topic) : undefined;
  const nameOrId = messageOf(processor, fixed.message ?? path?.[0] ?? topic, msg);
  const message = processor.getMessage(nameOrId);
  const ownPath = path && processor.findMessages(path[0]).includes(message) ? path : undefined;
  const signal = fixed.signal || (ownPath?.[1] ?? (fixed.message === undefined ? undefined : topic));
  const namesSignal = typeof signal === "string" && signal !== "";
  const isForWhole =
    !namesSignal || (signal === message.name && !message.signals.some(({ name }) => name === signal));
  if (fixed.message !== undefined && isForWhole && isTrigger(payload)) return { nameOrId, values: {} };
  if (namesSignal) return { nameOrId, values: { [signal]: payload } };
  const cause = `msg.payload is ${show(payload)}. Give signal values such as { "Name": 1 }, or one value with "Message/Signal" in msg.topic`;
  throw new CanError("CAN_INVALID_VALUE", cause);
}
