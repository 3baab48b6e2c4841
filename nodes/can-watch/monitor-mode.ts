import type { NodeStatus } from "node-red";
import { type CanFrame, copyFrame } from "../../src/frame/frame";
import { Watchdog, type WatchEvent } from "../../src/rig/watchdog";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import type { NodeContext } from "../runtime/define-node";
import { FrameSource, optionalBus } from "../runtime/frame-source";
import { onClose } from "../runtime/lifetime";
import type { InputHandler } from "../runtime/message";
import { standingErrors } from "../runtime/standing-errors";
import { errorStatus, goodStatus, idleStatus, warningStatus } from "../runtime/status";
import { onBusState, whenOpen } from "../runtime/use-bus";
import { type FrameUser, useFrames } from "../runtime/use-frames";
import { withoutBigint } from "./without-bigint";

export function setUpMonitor(context: NodeContext): InputHandler {
  const { node, settings, status } = context;
  let problem: Error | undefined;
  const stateNow = (): NodeStatus => {
    const { missing, size } = watchdog;
    if (missing.length > 0) return { fill: "red", shape: "dot", text: `${missing.length} missing` };
    if (problem) return errorStatus(problem);
    if (size > 0 && !watchdog.canMiss) return warningStatus("no cycle times");
    const { frameClock } = source;
    if (!frameClock || frameClock.isRunning) return goodStatus(`watching ${size}`);
    return idleStatus(frameClock.hasStarted ? "the log has ended" : "waiting for frames");
  };
  const showState = (): void => status.set("activity", stateNow());
  const report = (event: WatchEvent, frame?: CanFrame): void => {
    context.send({
      topic: event.message,
      payload: withoutBigint(event),
      timestamp: (bus && frame?.timestamp) ?? source.clock.dateOf(source.clock.now()),
      ...(frame && { frame: copyFrame(frame) }),
    });
    if (event.event === "counter" || event.event === "checksum")
      status.flash(warningStatus(`wrong ${event.event}`));
    else showState();
  };
  const start = (): void => {
    watchdog.start();
    showState();
  };
  const bus = optionalBus(context);
  const events = { start, jump: (): void => watchdog.forgetCounts(), end: showState };
  const source: FrameSource = new FrameSource(context, {
    bus,
    clock: "frames",
    events,
    remembersSenders: true,
  });
  const watchdog: Watchdog = new Watchdog(settings, report, source.clock, source);
  if (bus) {
    whenOpen(node, bus, () => watchdog.start());
    // In a subflow the node can outlive its bus for a moment, and that silence is not the senders'.
    onBusState(node, bus, () => (bus.state === "closed" ? watchdog.close() : undefined));
  }
  onClose(node, () => watchdog.close());
  const reportProblems = standingErrors(node);
  const hear = (frame: CanFrame, time?: number): void => watchdog.receive(frame, time);
  const prepare = (processor: FrameProcessor): FrameUser => {
    const problems = watchdog.load(processor);
    reportProblems(problems);
    [problem] = problems;
    showState();
    const input: InputHandler = (msg, _send, done) => {
      if (!bus) source.feed(msg, hear);
      done();
    };
    return { filters: watchdog.filters, hear, input };
  };
  return useFrames(context, source, prepare, { worksUnasked: true, onGap: () => watchdog.forgiveGap() });
}
