import type { NodeAPI } from "node-red";
import type { Bus } from "../../src/engine/bus";
import { ANY_FRAME, ERROR_FRAMES, readFilter } from "../../src/bus/filter";
import { defineNode, type NodeContext } from "../runtime/define-node";
import { every } from "../runtime/lifetime";
import { frameMessage } from "../runtime/frame-message";
import { onBusState, receiveFrames, reportOutages, useBus } from "../runtime/use-bus";

const REPORT_MS = 1000;

/** Sends the bus's state and counters on the second output: when the state changes, and every second. */
function sendStates(context: NodeContext, connection: Bus): void {
  const send = (): void => {
    context.send([null, { topic: connection.state, payload: connection.report() }]);
  };
  every(context.node, REPORT_MS, send);
  onBusState(context.node, connection, send);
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
      context.send(frameMessage(frame));
    },
  });
  if (settings.flag("stateOutput")) sendStates(context, connection);
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-in", setUp);
};
