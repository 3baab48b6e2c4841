import type { NodeAPI } from "node-red";
import { toFrames } from "../../src/frame/to-frame";
import { defineNode, type InputHandler, type NodeContext } from "../runtime/define-node";
import { useBus } from "../runtime/use-bus";

function setUp(context: NodeContext): InputHandler {
  const connection = useBus(context, "sent");
  return (msg, _send, done) => {
    connection.send(toFrames(msg.payload), done);
  };
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-out", setUp);
};
