import type { NodeAPI } from "node-red";
import type { SendCallback } from "../../src/bus/transmit-queue";
import { toFrames } from "../../src/frame/to-frame";
import { defineNode, type NodeContext } from "../runtime/define-node";
import type { InputHandler } from "../runtime/message";
import { onClose } from "../runtime/lifetime";
import { useBus } from "../runtime/use-bus";

function setUp(context: NodeContext): InputHandler {
  const connection = useBus(context, "sent");
  const waiting = new Set<SendCallback>();
  // The bus outlives the node in a deploy, and would go on to send them.
  onClose(context.node, () => connection.withdraw(waiting));
  return (msg, _send, done) => {
    const frames = toFrames(msg.payload);
    const onSent: SendCallback = (error) => {
      waiting.delete(onSent);
      done(error);
    };
    waiting.add(onSent);
    connection.send(frames, onSent);
  };
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-out", setUp);
};
