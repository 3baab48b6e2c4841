import type { CanFrame } from "../../src/frame/frame";
import type { Decoded } from "../../src/signals/frame-processor";
import type { Done, Message, Send } from "../runtime/define-node";

/** A decoded frame on its way to the output. */
export interface Reading {
  msg: Message;
  send: Send;
  done: Done;
  frame: CanFrame;
  decoded: Decoded;
  /** The chosen signals that the frame holds; undefined for all of them. */
  names: string[] | undefined;
}
