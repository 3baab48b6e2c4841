import type { NodeAPI } from "node-red";
import { MAX_TIMER_MS, SYSTEM_CLOCK } from "../../src/base/clock";
import { CanError, orError, toError } from "../../src/base/errors";
import { setOwn } from "../../src/base/records";
import { filtersFor } from "../../src/readings/filters";
import { LatestValues, readFreshnessRules } from "../../src/readings/latest-values";
import { type Entry, flatten, readSnapshotRules, Snapshot } from "../../src/gateway/snapshot";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import { select } from "../../src/signals/selection";
import { whenCaughtUp } from "../runtime/caught-up";
import { defineNode, type NodeContext, reportError } from "../runtime/define-node";
import type { InputHandler, Message } from "../runtime/message";
import { framesIn, holdsFrames } from "../runtime/frame-inputs";
import { every } from "../runtime/lifetime";
import { repeatedWarnings } from "../runtime/repeated-warnings";
import { standingErrors } from "../runtime/standing-errors";
import { errorStatus, goodStatus, shortCount, warningStatus } from "../runtime/status";
import { type FrameUser, optionalBus, useFrames } from "../runtime/use-frames";

function unitsOf(entries: readonly Entry[]): Record<string, string> {
  const units: Record<string, string> = {};
  for (const { name, unit } of entries) if (unit !== undefined) setOwn(units, name, unit);
  return units;
}

function setUp(context: NodeContext): InputHandler {
  const { RED, node, settings, status } = context;
  const messageNames = settings.texts("messages");
  const signalPaths = settings.texts("signals");
  const rules = readSnapshotRules(settings);
  const freshness = readFreshnessRules(settings);
  const isPerSignal = settings.choice("output", ["message", "signal"]) === "signal";
  const interval = settings.number("interval", 0, MAX_TIMER_MS) ?? 0;
  const topic = settings.text("topic");
  const bus = optionalBus(context);
  const clock = bus?.clock ?? SYSTEM_CLOCK;
  const caughtUp = whenCaughtUp(node, bus);
  const reportProblems = standingErrors(node);
  const warn = repeatedWarnings(node);
  let snapshot: Snapshot | undefined;

  const messagesOf = (msg: Message): Message[] => {
    const entries = snapshot?.take(clock.now()) ?? [];
    const stale = entries.filter(({ value }) => value === null).length;
    const count = `${shortCount(entries.length)} ${entries.length === 1 ? "value" : "values"}`;
    status.set(
      "activity",
      stale > 0
        ? warningStatus(`${shortCount(stale)} of ${shortCount(entries.length)} stale`)
        : goodStatus(count),
    );
    if (!isPerSignal)
      return [Object.assign(msg, { payload: flatten(entries), units: unitsOf(entries) }, topic && { topic })];
    const rest: Message = { ...msg, payload: undefined };
    return entries.map(({ name, value, unit, statistics }) =>
      Object.assign(
        RED.util.cloneMessage(rest),
        { topic: topic ? `${topic}/${name}` : name, payload: value },
        unit && { unit },
        statistics,
      ),
    );
  };

  let isDue = false;
  const tick = (): void => {
    if (isDue || !snapshot) return;
    const timestamp = Date.now();
    isDue = true;
    const refusal = orError(() =>
      caughtUp(() => {
        isDue = false;
        for (const msg of messagesOf({ timestamp })) context.send({ ...msg, _msgid: RED.util.generateId() });
      }),
    );
    if (!(refusal instanceof CanError)) return;
    isDue = false;
    reportError(node, refusal);
  };
  if (interval > 0) every(node, interval, tick);

  const prepare = (processor: FrameProcessor): FrameUser => {
    const { chosen, errors } = select(processor, messageNames, signalPaths);
    reportProblems(errors);
    if (errors[0]) status.set("config", errorStatus(errors[0]));
    const values = new LatestValues(processor, freshness, clock, warn);
    snapshot = new Snapshot(values, chosen, rules, snapshot);
    return {
      filters: filtersFor(processor, values.messages),
      hear: (frame) => values.receive(frame),
      input(msg, send, done) {
        if (holdsFrames(msg)) {
          for (const frame of framesIn(msg)) values.receive(frame);
          return done();
        }
        msg.timestamp = Date.now();
        caughtUp(() => {
          try {
            send([messagesOf(msg)]);
          } catch (thrown) {
            return done(toError(thrown));
          }
          done();
        });
      },
    };
  };
  return useFrames(context, bus, prepare, { worksUnasked: true });
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-snapshot", setUp);
};
