import type { NodeAPI } from "node-red";
import { MAX_TIMER_MS } from "../../src/base/clock";
import { CanError } from "../../src/base/errors";
import type { Settings } from "../../src/base/settings";
import { DRIVER_NAMES } from "../../src/bus/drivers";
import { findChannels } from "../../src/engine/client/find-channels";
import { formatCandump } from "../../src/frame/forms/candump";
import { parseTypedFrame } from "../../src/frame/forms/typed-text";
import type { CanFrame } from "../../src/frame/frame";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import { addRoute } from "../runtime/routes";
import { type BusNode, connectionOf } from "../runtime/use-bus";
import type { DatabaseNode } from "../runtime/use-database";
import { ManualSenders } from "./manual-senders";
import { sessionOf } from "./monitor-sessions";
import { usualNodePath } from "./node-path";

const MOST_PLOTTED = 16;

function busOf(RED: NodeAPI, body: Settings): BusNode {
  const bus = RED.nodes.getNode(body.text("bus")) as BusNode | null;
  if (!bus) throw new CanError("CAN_CLOSED", "The bus is not deployed");
  return bus;
}

function processorOf(RED: NodeAPI, body: Settings): FrameProcessor | undefined {
  return (RED.nodes.getNode(body.text("database")) as DatabaseNode | null)?.live?.current?.processor;
}

function frameToSend(RED: NodeAPI, body: Settings): CanFrame {
  if (body.raw("message") === undefined) return parseTypedFrame(body.text("frame"));
  const processor = processorOf(RED, body);
  if (!processor) throw new CanError("CAN_CLOSED", "The database is not deployed");
  return processor.encode(body.text("message"), body.record("values"));
}

export function addBusRoutes(RED: NodeAPI): void {
  const reading = (): string => "can-bus.read";
  const writing = (): string => "can-bus.write";
  const senders = new ManualSenders();

  addRoute(RED, "channels", reading, async (body) => ({
    channels: await findChannels(body.choice("driver", DRIVER_NAMES), usualNodePath(RED)),
  }));

  addRoute(RED, "monitor", reading, (body) => {
    const session = sessionOf(connectionOf(busOf(RED, body)), body.text("viewer"));
    if (body.flag("clear")) session.clear();
    const plotted = body.rows("plotted").slice(0, MOST_PLOTTED);
    return session.snapshot(processorOf(RED, body), {
      expanded: body.texts("expanded"),
      since:
        body.text("session") === session.id
          ? (body.wholeNumber("since", 0, Number.MAX_SAFE_INTEGER) ?? 0)
          : 0,
      trace: body.flag("trace"),
      plotted: plotted.map((row) => ({ id: row.text("id"), name: row.text("name") })),
    });
  });

  addRoute(RED, "send", writing, async (body) => {
    const node = busOf(RED, body);
    const frame = frameToSend(RED, body);
    const period = body.number("interval", 1, MAX_TIMER_MS);
    const bus = connectionOf(node);
    const text = formatCandump(frame);
    bus.start();
    if (period === undefined) {
      await new Promise<void>((resolve, reject) =>
        bus.send([frame], (error) => (error ? reject(error) : resolve())),
      );
      return { frame: text };
    }
    const started = senders.start(bus, frame, period);
    node.log(`An editor sends ${text} every ${period} ms`);
    return { frame: text, ...started };
  });

  addRoute(RED, "sending", writing, async (body) => {
    await Promise.all(body.texts("stop").map((key) => senders.stop(key)));
    return { senders: body.texts("keep").map((key) => senders.keep(key)) };
  });
}
