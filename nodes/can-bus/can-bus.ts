import type { NodeAPI } from "node-red";
import { configureBus } from "../../src/bus/configure";
import { Connection } from "../../src/bus/connection";
import { toError } from "../../src/base/errors";
import { defineNode, type NodeContext, onClose } from "../runtime/define-node";
import { repeatedWarnings } from "../runtime/repeated-warnings";
import { type BusNode, busStatus } from "../runtime/use-bus";
import { addBusRoutes } from "./routes";

function setUp({ node, settings, status }: NodeContext): undefined {
  const bus: BusNode = node;
  try {
    bus.connection = new Connection(configureBus(settings));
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
    if (error) warn(`${error.message.replace(/\.$/, "")}. Retrying.`);
    else if (wasDown && state === "connected") node.log(`Connected to ${connection.configuration.channel}`);
    wasDown = error !== undefined;
  });
  onClose(node, () => connection.close());
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-bus", setUp);
  addBusRoutes(RED);
};
