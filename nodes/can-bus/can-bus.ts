import type { NodeAPI } from "node-red";
import { toError } from "../../src/base/errors";
import { createBus } from "../../src/engine/create-bus";
import { defineNode, type NodeContext } from "../runtime/define-node";
import { onClose } from "../runtime/lifetime";
import { repeatedWarnings } from "../runtime/repeated-warnings";
import { type BusNode, busStatus } from "../runtime/use-bus";
import { usualNodePath } from "./node-path";
import { addBusRoutes } from "./routes";

function setUp({ RED, node, settings, status }: NodeContext): undefined {
  const bus: BusNode = node;
  try {
    bus.connection = createBus(settings, usualNodePath(RED));
  } catch (thrown) {
    throw (bus.setupError = toError(thrown));
  }
  const { connection } = bus;
  const warn = repeatedWarnings(node);
  let wasDown = false;
  connection.on("warning", ({ message }) => {
    warn(message);
  });
  connection.on("state", () => {
    const { state, error } = connection;
    status.set("bus", busStatus(connection));
    if (wasDown && state === "connected") node.log(`Connected to ${connection.configuration.channel}`);
    wasDown = state === "disconnected";
    if (error) warn(wasDown ? `${error.message.replace(/\.$/, "")}. Retrying.` : error.message);
  });
  onClose(node, () => connection.close());
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-bus", setUp);
  addBusRoutes(RED);
};
