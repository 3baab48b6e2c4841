import type { Node, NodeStatus } from "node-red";
import type { BusReport, Connection } from "../../src/bus/connection";
import { CanError } from "../../src/base/errors";
import { every, type NodeContext, onClose, reportError } from "./define-node";
import { errorStatus, goodStatus, idleStatus, shortCount, warningStatus } from "./status";

/** A `can-bus` node has one or the other. */
export interface BusNode extends Node {
  connection?: Connection;
  setupError?: Error;
}

const COUNTER_UPDATE_MS = 1000;

export function connectionOf(bus: BusNode | null | undefined): Connection {
  if (bus?.connection) return bus.connection;
  throw bus?.setupError ?? new CanError("CAN_INVALID_SETTING", "No CAN bus is chosen, or it is disabled");
}

export function busStatus(connection: Connection, counter?: "received" | "sent"): NodeStatus {
  const report: BusReport = connection.report();
  const { state, controller, dropped } = report;
  let status: NodeStatus;
  if (connection.error) status = errorStatus(connection.error);
  else if (state !== "connected") status = idleStatus(state);
  else if (controller === "bus-off") status = { fill: "red", shape: "dot", text: "bus off" };
  else if (controller !== "active") status = warningStatus(`error ${controller}`);
  else if (counter === "received" && dropped > 0)
    status = warningStatus(`rx ${shortCount(report.received)} lost ${shortCount(dropped)}`);
  else if (counter && report[counter] > 0)
    status = goodStatus(`connected, ${counter === "sent" ? "tx" : "rx"} ${shortCount(report[counter])}`);
  else status = goodStatus("connected");
  // Status nodes pass on the whole object, which gives flows the state and counters.
  return Object.assign(status, { bus: report });
}

export function onBusState(node: Node, connection: Connection, listener: () => void): void {
  connection.on("state", listener);
  onClose(node, () => connection.off("state", listener));
}

/** The connection of the node's `bus` setting. Its state and the given counter show in the node's status. */
export function useBus(
  { RED, node, settings, status }: NodeContext,
  counter: "received" | "sent",
): Connection {
  const connection = connectionOf(RED.nodes.getNode(settings.text("bus")));
  const show = (): void => {
    status.setShared("bus", busStatus(connection, counter));
  };
  every(node, COUNTER_UPDATE_MS, show);
  onBusState(node, connection, show);
  connection.start();
  show();
  return connection;
}

/** Hands each outage to the Catch nodes once, for a node that has no message to fail. */
export function reportOutages({ node }: NodeContext, connection: Connection): void {
  let reported: Error | undefined;
  const check = (): void => {
    if (connection.error && connection.error !== reported) reportError(node, connection.error);
    reported = connection.error;
  };
  onBusState(node, connection, check);
  check();
}
