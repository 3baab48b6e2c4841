import type { NodeAPI } from "node-red";
import { defineNode, type NodeContext } from "../runtime/define-node";
import type { InputHandler } from "../runtime/message";
import { every, onClose } from "../runtime/lifetime";
import { Recording } from "./recording";

const LOOK_MS = 1000;

function setUp(context: NodeContext): InputHandler {
  const { node } = context;
  const recording = new Recording(context);
  every(node, LOOK_MS, () => recording.look());
  onClose(node, () => recording.close());
  return (msg, _send, done) => recording.handle(msg, done);
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-record", setUp);
};
