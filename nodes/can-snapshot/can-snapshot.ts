import type { NodeAPI } from "node-red";
import { SYSTEM_CLOCK } from "../../src/base/clock";
import { CanError, orError, toError } from "../../src/base/errors";
import { heapHasRoomFor } from "../../src/base/heap";
import { readSettings } from "../../src/base/setting-declarations";
import type { CanFrame } from "../../src/frame/frame";
import { Snapshot } from "../../src/gateway/snapshot";
import { LatestValues } from "../../src/readings/latest-values";
import { Ticker } from "../../src/readings/ticker";
import { liveTimeline } from "../../src/readings/timeline";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import { select } from "../../src/signals/selection";
import { whenCaughtUp } from "../runtime/caught-up";
import { defineNode, type NodeContext, reportError } from "../runtime/define-node";
import { holdsFrames, isAnswer } from "../runtime/frame-inputs";
import { FrameSource, optionalBus } from "../runtime/frame-source";
import { onClose } from "../runtime/lifetime";
import type { InputHandler, Message } from "../runtime/message";
import { standingErrors } from "../runtime/standing-errors";
import { errorStatus, idleStatus } from "../runtime/status";
import { type FrameUser, useFrames } from "../runtime/use-frames";
import { messagesOf, statusOf } from "./output";
import { SETTINGS, type SnapshotSettings } from "./settings";

/** An array of frames, or a gap between two, can make any number of snapshots due at once. */
const VALUES_BETWEEN_HEAP_CHECKS = 20_000;

class SnapshotNode {
  readonly source: FrameSource;
  private readonly settings: SnapshotSettings;
  private readonly ticker: Ticker | undefined;
  private readonly caughtUp: (action: () => void) => void;
  private readonly reportProblems: (errors: readonly Error[]) => void;
  private snapshot: Snapshot | undefined;
  private isTickWaiting = false;
  private valuesSinceHeapCheck = 0;

  constructor(private readonly context: NodeContext) {
    const { node, status } = context;
    this.settings = readSettings(SETTINGS, context.settings);
    const { clock, interval = 0 } = this.settings;
    const bus = optionalBus(context);
    const events = {
      start: (): void => this.beginFrames(),
      jump: (): void => this.ticker?.startAligned(),
      end: (): void => this.ticker?.stop(),
    };
    this.source = new FrameSource(context, { bus, clock, events, remembersSenders: true });
    this.caughtUp = whenCaughtUp(node, bus);
    this.reportProblems = standingErrors(node);
    if (interval === 0) return;
    const { warn, frameClock } = this.source;
    this.ticker =
      clock === "frames"
        ? new Ticker(this.source.clock, interval, { tick: (date) => this.sendTick(date), warn })
        : new Ticker(liveTimeline(SYSTEM_CLOCK), interval, { tick: () => this.sendOnceCaughtUp(), warn });
    onClose(node, () => this.ticker?.stop());
    if (frameClock) status.set("activity", idleStatus("waiting for frames"));
    else this.ticker.start();
  }

  prepare(processor: FrameProcessor): FrameUser {
    const { settings } = this;
    const { chosen, errors } = select(processor, settings.messages, settings.signals);
    this.reportProblems(errors);
    if (errors[0]) this.context.status.set("config", errorStatus(errors[0]));
    const values = new LatestValues(processor, settings, this.source);
    this.snapshot = new Snapshot(values, chosen, settings, this.snapshot);
    return { filters: values.filters, hear: this.hear, input: this.input };
  }

  private readonly hear = (frame: CanFrame, time?: number): void => {
    this.ticker?.noteFrame();
    this.snapshot?.values.receive(frame, time);
  };

  private readonly input: InputHandler = (msg, send, done) => {
    if (holdsFrames(msg)) {
      const readingsBefore = this.snapshot?.values.readingCount;
      this.source.feed(msg, this.hear);
      const givesValues = this.snapshot?.values.readingCount !== readingsBefore;
      // An answer is a request too, like any other message, unless it is there to feed the interval's snapshots.
      if (!isAnswer(msg) || (givesValues && this.ticker)) return done();
    }
    const { frameClock } = this.source;
    msg.timestamp = frameClock?.hasStarted ? frameClock.dateOf(frameClock.now()) : Date.now();
    this.caughtUp(() => {
      try {
        send([this.take(msg)]);
      } catch (thrown) {
        return done(toError(thrown));
      }
      done();
    });
  };

  /** Nothing of an earlier playback belongs in this one's snapshots. */
  private beginFrames(): void {
    this.snapshot = this.snapshot?.blankCopy();
    this.ticker?.startAligned();
  }

  private take(msg: Message): Message[] {
    const entries = this.snapshot?.take(this.source.clock.now()) ?? [];
    this.valuesSinceHeapCheck += entries.length + 1;
    this.context.status.set("activity", statusOf(entries));
    return messagesOf(this.context.RED, this.settings, entries, msg);
  }

  private sendTick(timestamp: number): boolean {
    const { context } = this;
    if (!this.snapshot) return true;
    if (!this.hasRoom()) return false;
    for (const msg of this.take({ timestamp }))
      context.send({ ...msg, _msgid: context.RED.util.generateId() });
    return true;
  }

  private hasRoom(): boolean {
    if (this.valuesSinceHeapCheck < VALUES_BETWEEN_HEAP_CHECKS) return true;
    if (!heapHasRoomFor(0)) {
      this.source.warn("Snapshots are left out, because Node-RED is running out of memory");
      return false;
    }
    this.valuesSinceHeapCheck = 0;
    return true;
  }

  /** By the computer's clock, a stall gives one snapshot, which has all the frames that came meanwhile. */
  private sendOnceCaughtUp(): boolean {
    if (this.isTickWaiting) return true;
    const timestamp = Date.now();
    this.isTickWaiting = true;
    const refusal = orError(() =>
      this.caughtUp(() => {
        this.isTickWaiting = false;
        this.sendTick(timestamp);
      }),
    );
    if (refusal instanceof CanError) {
      this.isTickWaiting = false;
      reportError(this.context.node, refusal);
    }
    return true;
  }
}

function setUp(context: NodeContext): InputHandler {
  const own = new SnapshotNode(context);
  return useFrames(context, own.source, (processor) => own.prepare(processor), { worksUnasked: true });
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-snapshot", setUp);
};
