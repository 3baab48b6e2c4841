import { attempt, type CanError, toError } from "../../src/base/errors";
import { readSettings } from "../../src/base/setting-declarations";
import { Settings } from "../../src/base/settings";
import { ANY_FRAME } from "../../src/bus/filter";
import type { CanFrame } from "../../src/frame/frame";
import { type Condition, readCondition } from "../../src/rig/condition";
import { Expectations, type OnVerdict, type Verdict } from "../../src/rig/expectation";
import { resultOf, summariseStep } from "../../src/rig/report/step-result";
import { CONDITION_SETTINGS } from "../../src/rig/settings";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import type { NodeContext } from "../runtime/define-node";
import { holdsFrames } from "../runtime/frame-inputs";
import { FrameSource, optionalBus } from "../runtime/frame-source";
import { onClose } from "../runtime/lifetime";
import type { InputHandler, Message } from "../runtime/message";
import { standingErrors } from "../runtime/standing-errors";
import { errorStatus, goodStatus, idleStatus } from "../runtime/status";
import { withSummaryLine } from "../runtime/summary-line";
import { type FrameUser, useFrames } from "../runtime/use-frames";
import { asStep } from "./step";
import { WiredSteps } from "./wired-steps";
import { withoutBigint } from "./without-bigint";

export function setUpExpect(context: NodeContext): InputHandler {
  const { node, settings, status } = context;
  const verdicts = new WeakMap<Message, Verdict>();
  const reported = asStep(context, verdicts);
  const name = settings.text("name");
  const own = Object.fromEntries(Object.keys(CONDITION_SETTINGS).map((key) => [key, settings.raw(key)]));
  const events = { start: (): void => wired?.startFrames(), end: (): void => wired?.endFrames() };
  const source: FrameSource = new FrameSource(context, {
    bus: optionalBus(context),
    clock: "frames",
    events,
  });
  const expectations = new Expectations(source.clock, source);
  const wired: WiredSteps | undefined = source.frameClock && new WiredSteps(expectations, source.frameClock);
  onClose(node, () => {
    wired?.close();
    expectations.close();
  });
  const hear = (frame: CanFrame, time?: number): void => expectations.receive(frame, time);
  const isFrames = (msg: Message): boolean => wired !== undefined && holdsFrames(msg);

  const begin = (condition: Condition, ...[msg, send, done]: Parameters<InputHandler>): void => {
    const finish: OnVerdict = (result, endedAt) => {
      if (result instanceof Error) return done(result);
      const { passed, elapsedMs } = result;
      verdicts.set(msg, result);
      const title = name || result.expected;
      msg.payload = withSummaryLine(summariseStep(resultOf(title, result)), withoutBigint(result));
      // It was meant for this step, not for the next one along the wire.
      delete msg.expect;
      wired?.markEnd(msg, endedAt);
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
    };
    status.set("activity", idleStatus("waiting"));
    if (wired) wired.expect(condition, msg, finish);
    else expectations.expect(condition, finish);
  };

  const reportProblems = standingErrors(node);
  const prepare = (processor: FrameProcessor): FrameUser => {
    expectations.load(processor);
    // So that a wrong name shows at deploy. Steps that bring their own condition still work.
    const problems: CanError[] = [];
    if (own.signal !== undefined && own.value !== undefined)
      attempt(problems, () => readCondition(processor, settings));
    else attempt(problems, () => readSettings(CONDITION_SETTINGS, settings));
    reportProblems(problems);
    if (problems[0]) status.set("config", errorStatus(problems[0]));
    const input: InputHandler = (msg, send, done) => {
      if (isFrames(msg)) {
        source.feed(msg, hear);
        return done();
      }
      const given = new Settings({ ...own, ...Settings.ofMessage(msg).record("expect") });
      begin(readCondition(processor, given), msg, send, done);
    };
    return { filters: [ANY_FRAME], hear, input };
  };
  const handle = useFrames(context, source, prepare, { worksUnasked: true });
  const handleStep = reported(handle);
  return (msg, send, done) => (isFrames(msg) ? handle : handleStep)(msg, send, done);
}
