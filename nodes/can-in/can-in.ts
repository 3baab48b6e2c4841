import type { NodeAPI } from "node-red";
import { readSettings } from "../../src/base/setting-declarations";
import type { Bus } from "../../src/engine/bus";
import { ANY_FRAME, ERROR_FRAMES, toFilter } from "../../src/bus/filter";
import { defineNode, type NodeContext } from "../runtime/define-node";
import { every } from "../runtime/lifetime";
import { frameMessage } from "../runtime/frame-message";
import { onBusState, receiveFrames, reportOutages, useBus } from "../runtime/use-bus";
import { SETTINGS } from "./settings";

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
  const { node } = context;
  const settings = readSettings(SETTINGS, context.settings);
  const filters = settings.filters.map(toFilter);
  if (filters.length === 0) filters.push(ANY_FRAME);
  if (settings.errorFrames) filters.push(ERROR_FRAMES);

  const connection = useBus(context, "received");
  reportOutages(context, connection);
  receiveFrames(node, connection, {
    filters,
    receive(frame) {
      context.send(frameMessage(frame));
    },
  });
  if (settings.stateOutput) sendStates(context, connection);
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-in", setUp);
};
