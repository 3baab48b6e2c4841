import { ANY_FRAME } from "../../src/bus/filter";
import { type CanFrame, copyFrame } from "../../src/frame/frame";
import { Watchdog, type WatchEvent } from "../../src/rig/watchdog";
import type { NodeContext } from "../runtime/define-node";
import { onClose } from "../runtime/lifetime";
import { standingErrors } from "../runtime/standing-errors";
import { errorStatus, goodStatus, warningStatus } from "../runtime/status";
import { onBusState, receiveFrames, reportOutages, useBus, whenOpen } from "../runtime/use-bus";
import { useDatabase } from "../runtime/use-database";
import { withoutBigint } from "./without-bigint";

export function setUpMonitor(context: NodeContext): undefined {
  const { node, settings, status } = context;
  let problem: Error | undefined;
  const showState = (): void => {
    const { missing, size } = watchdog;
    const otherwise = problem ? errorStatus(problem) : goodStatus(`watching ${size}`);
    status.set(
      "activity",
      missing.size > 0 ? { fill: "red", shape: "dot", text: `${missing.size} missing` } : otherwise,
    );
  };
  const report = (event: WatchEvent, frame?: CanFrame): void => {
    context.send({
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
  reportOutages(context, connection);
  whenOpen(node, connection, () => watchdog.start());
  // In a subflow the node can outlive its bus for a moment, and that silence is not the senders'.
  onBusState(node, connection, () => (connection.state === "closed" ? watchdog.close() : undefined));
  receiveFrames(node, connection, {
    filters: [ANY_FRAME],
    receive: (frame) => watchdog.receive(frame),
    gap: () => watchdog.forgiveGap(),
  });
  onClose(node, () => watchdog.close());
  const reportProblems = standingErrors(node);
  useDatabase(
    context,
    (processor) => {
      const problems = watchdog.load(processor);
      reportProblems(problems);
      [problem] = problems;
      showState();
      return (_msg, _send, done): void => done();
    },
    { worksUnasked: true },
  );
}
