import type { Node, NodeAPI } from "node-red";
import type { Bus } from "../../src/engine/bus";
import { ANY_FRAME, ERROR_FRAMES, readFilter } from "../../src/bus/filter";
import { defineNode, type NodeContext } from "../runtime/define-node";
import { every } from "../runtime/lifetime";
import { frameMessage } from "../runtime/frame-message";
import { ramp } from "../runtime/ramp";
import { onBusState, receiveFrames, reportOutages, useBus } from "../runtime/use-bus";

const REPORT_MS = 1000;

/** Sends the bus's state and counters on the second output: when the state changes, and every second. */
function sendStates(node: Node, connection: Bus): void {
  const send = (): void => {
    ramp.send(node, [null, { topic: connection.state, payload: connection.report() }]);
  };
  every(node, REPORT_MS, send);
  onBusState(node, connection, send);
}

function setUp(context: NodeContext): undefined {
  const { node, settings } = context;
  const filters = settings.rows("filters").map(readFilter);
  if (filters.length === 0) filters.push(ANY_FRAME);
  if (settings.flag("errorFrames")) filters.push(ERROR_FRAMES);

  const connection = useBus(context, "received");
  reportOutages(context, connection);
  receiveFrames(node, connection, {
    filters,
    receive(frame) {
      ramp.send(node, frameMessage(frame));
    },
  });
  if (settings.flag("stateOutput")) sendStates(node, connection);
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-in", setUp);
};
