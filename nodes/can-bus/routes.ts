import type { NodeAPI } from "node-red";
import { DRIVER_NAMES, DRIVERS } from "../../src/bus/drivers";
import { CanError } from "../../src/base/errors";
import { addRoute } from "../runtime/routes";
import { type BusNode, connectionOf } from "../runtime/use-bus";
import type { DatabaseNode } from "../runtime/use-database";
import { MonitorSession } from "./monitor-session";

export function addBusRoutes(RED: NodeAPI): void {
  const permission = (): string => "can-bus.read";

  addRoute(RED, "channels", permission, async (body) => ({
    channels: await DRIVERS[body.choice("driver", DRIVER_NAMES)].list(),
  }));

  addRoute(RED, "monitor", permission, (body) => {
    const bus = RED.nodes.getNode(body.text("bus")) as BusNode | null;
    if (!bus) throw new CanError("CAN_CLOSED", "The bus is not deployed");
    const session = MonitorSession.of(connectionOf(bus));
    if (body.flag("clear")) session.clear();
    const database = RED.nodes.getNode(body.text("database")) as DatabaseNode | null;
    return session.snapshot(database?.live?.current?.processor, body.texts("expanded"));
  });
}
