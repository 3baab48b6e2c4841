import type { Node, NodeStatus } from "node-red";
import { shortCount } from "../../src/base/numbers";
import type { Receiver } from "../../src/bus/receivers";
import type { Bus } from "../../src/engine/bus";
import { CanError, selfExplaining } from "../../src/base/errors";
import { ReportOnce } from "../../src/base/report-once";
import type { ConnectionState } from "../../src/bus/report";
import { type NodeContext, reportError } from "./define-node";
import { every, onClose } from "./lifetime";
import { errorStatus, goodStatus, idleStatus, warningStatus } from "./status";

/** A `can-bus` node has one or the other. */
export interface BusNode extends Node {
  connection?: Bus;
  setupError?: Error;
  /** The nodes that use it. Undefined until one has. */
  users?: Set<Node>;
}

const COUNTER_UPDATE_MS = 1000;
const NOTABLE_LAG_MS = 1000;
/** A controller with the wrong bit rate goes off the bus again after each restart, many times a second. */
const SAME_BUS_OFF_MS = 10_000;

export function connectionOf(bus: BusNode | null | undefined): Bus {
  if (bus?.connection) return bus.connection;
  throw (
    bus?.setupError ??
    selfExplaining(new CanError("CAN_INVALID_SETTING", "No CAN bus is chosen, or it is disabled"))
  );
}

/** Undefined while the flow keeps up. */
export function lagStatus(lagMs: number): NodeStatus | undefined {
  return lagMs >= NOTABLE_LAG_MS
    ? warningStatus(`${shortCount(Math.round(lagMs / 1000))} s behind`)
    : undefined;
}

export function busStatus(connection: Bus, counter?: "received" | "sent"): NodeStatus {
  const report = connection.report();
  const { state, controller, dropped, lagMs } = report;
  const { driver, receiveOwn } = connection.configuration;
  const behind = counter === "received" ? lagStatus(lagMs) : undefined;
  let status: NodeStatus;
  if (state !== "connected") status = connection.error ? errorStatus(connection.error) : idleStatus(state);
  else if (controller === "bus-off") status = { fill: "red", shape: "dot", text: "bus off" };
  else if (controller === "silent") status = warningStatus("converter silent");
  else if (controller !== "active") status = warningStatus(`error ${controller}`);
  else if (behind) status = behind;
  else if (counter === "received" && dropped > 0)
    status = warningStatus(`rx ${shortCount(report.received)} lost ${shortCount(dropped)}`);
  else if (counter === "received" && report.received === 0 && report.sent > 0 && !receiveOwn)
    status = warningStatus("own frames hidden");
  else if (counter && report[counter] > 0) {
    const count = `${counter === "sent" ? "tx" : "rx"} ${shortCount(report[counter])}`;
    status = goodStatus(`${driver === "virtual" ? "virtual" : "connected"}, ${count}`);
  } else status = goodStatus(driver === "virtual" ? "connected (virtual)" : "connected");
  // Status nodes pass on the whole object, which gives flows the state and counters.
  return Object.assign(status, { bus: report });
}

export function onBusState(node: Node, connection: Bus, listener: () => void): void {
  connection.on("state", listener);
  onClose(node, () => connection.off("state", listener));
}

/** Calls back once, when the bus has had its chance to open. */
export function whenOpen(node: Node, connection: Bus, action: () => void): void {
  if (connection.state !== "connecting") return action();
  connection.once("state", action);
  onClose(node, () => connection.off("state", action));
}

/** The connection of the node's `bus` setting. Its state and the given counter show in the node's status. */
export function useBus(context: NodeContext, counter: "received" | "sent"): Bus {
  const { node, status } = context;
  const bus: BusNode | undefined = context.configNode("bus");
  const connection = connectionOf(bus);
  const show = (): void => {
    status.setShared("bus", busStatus(connection, counter));
  };
  every(node, COUNTER_UPDATE_MS, show);
  onBusState(node, connection, show);
  const users = bus && (bus.users ??= new Set()).add(node);
  onClose(node, () => users?.delete(node));
  connection.start(context.deploys.survivors.whenSortedOut());
  show();
  return connection;
}

/** Subscribes for as long as the node lives. After a deploy, it first gets the frames that came meanwhile. */
export function receiveFrames(node: Node, connection: Bus, receiver: Receiver): void {
  onClose(node, connection.subscribe(receiver, node.id));
}

/** Hands each outage to the Catch nodes once, for a node that has no message to fail. The bus's node logs them all. */
export function reportOutages({ node }: NodeContext, connection: Bus): void {
  const report = (error: Error): void => reportError(node, error);
  const busOffs = new ReportOnce<Error>({
    kindOf: () => "bus off",
    onFirst: report,
    quietMs: SAME_BUS_OFF_MS,
  });
  const outages = new ReportOnce<{ state: ConnectionState; error: Error }>({
    // The cause changes within one outage: a device is first gone, and then cannot be opened.
    kindOf: ({ state }) => state,
    onFirst: ({ state, error }) => (state === "connected" ? busOffs.add(error) : report(error)),
  });
  const check = (): void => {
    const { state, error } = connection;
    outages.replace(error ? [{ state, error }] : []);
  };
  onClose(node, () => busOffs.flush());
  onBusState(node, connection, check);
  check();
}
