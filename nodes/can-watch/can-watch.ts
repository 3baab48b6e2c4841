import type { NodeAPI } from "node-red";
import { ANY_FRAME } from "../../src/bus/filter";
import { toError } from "../../src/base/errors";
import { type CanFrame, copyFrame } from "../../src/frame/frame";
import { Expectations, readCondition } from "../../src/rig/expectation";
import { Watchdog, type WatchEvent } from "../../src/rig/watchdog";
import { Settings } from "../../src/base/settings";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import { defineNode, type InputHandler, type NodeContext, onClose } from "../runtime/define-node";
import { goodStatus, idleStatus, warningStatus } from "../runtime/status";
import { onBusState, useBus } from "../runtime/use-bus";
import { useDatabase } from "../runtime/use-database";

/** The MQTT and JSON nodes throw on a bigint. */
function withoutBigint<Result extends object>(result: Result): Result {
  return "value" in result && typeof result.value === "bigint"
    ? { ...result, value: String(result.value) }
    : result;
}

function setUpMonitor(context: NodeContext): undefined {
  const { node, settings, status } = context;
  const showState = (): void => {
    const { missing, size } = watchdog;
    status.set(
      "activity",
      missing.size > 0
        ? { fill: "red", shape: "dot", text: `${missing.size} missing` }
        : goodStatus(`watching ${size}`),
    );
  };
  const report = (event: WatchEvent, frame?: CanFrame): void => {
    node.send({
      topic: event.message,
      payload: withoutBigint(event),
      ...(frame && { frame: copyFrame(frame) }),
    });
    if (event.event === "counter" || event.event === "checksum")
      status.flash(warningStatus(`wrong ${event.event}`));
    showState();
  };
  const connection = useBus(context, "received");
  const watchdog = new Watchdog(settings, report, connection.clock);
  const startWhenOpen = (): void => (connection.state === "connecting" ? undefined : watchdog.start());
  onBusState(node, connection, startWhenOpen);
  startWhenOpen();
  onClose(
    node,
    connection.subscribe({
      filters: [ANY_FRAME],
      receive: (frame) => watchdog.receive(frame),
      gap: () => watchdog.forgiveGap(),
    }),
  );
  onClose(node, () => watchdog.close());
  useDatabase(context, (processor) => {
    watchdog.load(processor);
    showState();
    return (_msg, _send, done): void => done();
  });
}

function setUpExpect(context: NodeContext): InputHandler {
  const { node, settings, status } = context;
  const own = Object.fromEntries(
    ["signal", "operator", "value", "tolerance", "timeout"].map((key) => [key, settings.raw(key)]),
  );
  let current: FrameProcessor | undefined;
  const connection = useBus(context, "received");
  const expectations = new Expectations(connection.clock);
  onClose(
    node,
    connection.subscribe({
      filters: [ANY_FRAME],
      receive: (frame) => current && expectations.receive(current, frame),
    }),
  );
  onClose(node, () => expectations.close());

  return useDatabase(context, (processor) => {
    current = processor;
    // So that a wrong name shows at deploy.
    if (own.signal !== undefined && own.value !== undefined) readCondition(processor, settings);
    return (msg, send, done) => {
      const condition = readCondition(
        processor,
        new Settings({ ...own, ...new Settings(msg, "msg.").record("expect") }),
      );
      expectations.expect(condition, (result) => {
        if (result instanceof Error) return done(result);
        const { passed, elapsedMs } = result;
        msg.payload = withoutBigint(result);
        // It was meant for this step, not for the next one along the wire.
        delete msg.expect;
        status.set(
          "activity",
          passed
            ? goodStatus(`passed, ${Math.round(elapsedMs)} ms`)
            : { fill: "red", shape: "dot", text: "failed" },
        );
        try {
          send(passed ? [msg, null] : [null, msg]);
        } catch (thrown) {
          return done(toError(thrown));
        }
        done();
      });
      status.set("activity", idleStatus("waiting"));
    };
  });
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-watch", (context) =>
    context.settings.choice("mode", ["monitor", "expect"]) === "expect"
      ? setUpExpect(context)
      : setUpMonitor(context),
  );
};
