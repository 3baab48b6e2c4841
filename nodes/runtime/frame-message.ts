import { randomBytes } from "node:crypto";
import { candumpId } from "../../src/frame/forms/candump";
import type { CanFrame } from "../../src/frame/frame";
import type { Message } from "./message";

const ENDINGS = Array.from({ length: 4096 }, (_, count) => count.toString(16).padStart(3, "0"));

let beginning = "";
let count = 0;

/** Sixteen hex digits, like Node-RED's own. Making those for every frame costs more than decoding it. */
function messageId(): string {
  if (count === 0) beginning = randomBytes(7).toString("hex").slice(1);
  const ending = ENDINGS[count] ?? "";
  count = (count + 1) % ENDINGS.length;
  return beginning + ending;
}

/** The message that carries a frame into a flow. */
export function frameMessage(frame: CanFrame): Message {
  // Not a literal: after a burst, V8 would put all of its objects in the old generation, which keeps
  // what later nodes hang on them alive until a full collection.
  const msg: Message = {};
  msg._msgid = messageId();
  msg.topic = candumpId(frame);
  msg.payload = frame;
  return msg;
}
