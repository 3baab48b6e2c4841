import type { NodeAPI } from "node-red";
import { createBus } from "../../src/engine/create-bus";
import { defineNode, type NodeContext } from "../runtime/define-node";
import { onClose } from "../runtime/lifetime";
import { repeatedWarnings } from "../runtime/repeated-warnings";
import { type BusNode, busStatus } from "../runtime/use-bus";
import { KeptBus } from "./kept-bus";
import { usualNodePath } from "./node-path";
import { addBusRoutes } from "./routes";

/** A bus is opened only for a node that uses it. Another bus, or another program, may want its device. */
function closeIfUnused(context: NodeContext, bus: BusNode): void {
  const { events } = context.deploys;
  const check = (): void => {
    if (bus.users?.size !== 0) return;
    bus.users = undefined;
    context.setUpAfresh();
  };
  events.on("started", check);
  onClose(bus, () => events.off("started", check));
}

function keepBus(context: NodeContext, bus: BusNode): KeptBus {
  const { RED, settings, status, deploys } = context;
  return context.keep({
    create: () => new KeptBus(createBus(settings, usualNodePath(RED)), deploys.events),
    leave: ({ connection }) => connection.restartCounts(),
    adopt({ connection }) {
      status.set("bus", busStatus(connection));
      bus.users ??= new Set();
    },
    end(kept) {
      if (deploys.events.current?.fateOf(bus) === "changed" && kept.connection.state === "connected")
        bus.log("The bus's settings have changed, so it neither sends nor receives until it is open again");
      return kept.close();
    },
    endText: "The bus is closed",
  });
}

function setUp(context: NodeContext): undefined {
  const { node, status } = context;
  const bus: BusNode = node;
  const kept = keepBus(context, bus);
  const connection = (bus.connection = kept.connection);
  closeIfUnused(context, bus);
  const warn = repeatedWarnings(node);
  let wasDown = connection.state === "disconnected";
  kept.listener = {
    warning: ({ message }) => warn(message),
    state() {
      const { state, error } = connection;
      status.set("bus", busStatus(connection));
      if (wasDown && state === "connected") node.log(`Connected to ${connection.configuration.channel}`);
      wasDown = state === "disconnected";
      if (error) warn(wasDown ? `${error.message.replace(/\.$/, "")}. Retrying.` : error.message);
    },
  };
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-bus", setUp);
  addBusRoutes(RED);
};
