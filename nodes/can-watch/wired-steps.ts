import { SYSTEM_CLOCK } from "../../src/base/clock";
import type { FrameClock } from "../../src/readings/frame-clock";
import type { Condition } from "../../src/rig/condition";
import type { Expectations, OnVerdict } from "../../src/rig/expectation";
import type { Message } from "../runtime/message";

/**
 * The steps of a node whose frames come by wire. A fast replay runs on while one step's message travels to the next,
 * so that message says where in the replay its step ended, and the next one begins there.
 */
export class WiredSteps {
  /** Cancel the timers of the steps that began while no frames came, and so no time passed on the frames' clock. */
  private readonly standIns = new Set<() => void>();

  constructor(
    private readonly expectations: Expectations,
    private readonly clock: FrameClock,
  ) {
    expectations.keepPast();
  }

  expect(condition: Condition, { playback, timestamp }: Message, done: OnVerdict): void {
    const { clock } = this;
    const isInPlayback =
      playback !== undefined && playback === clock.playbackId && typeof timestamp === "number";
    const after = isInPlayback ? Math.min(clock.timeOf(timestamp), clock.now()) : undefined;
    // A step that the end of one playback begins is meant for the next.
    if (!isInPlayback) clock.endIfOver();
    const giveUp = this.expectations.expect(condition, done, after);
    if (clock.isRunning) return;
    if (isInPlayback) return giveUp();
    const cancel = SYSTEM_CLOCK.after(condition.timeout, () => {
      this.standIns.delete(cancel);
      giveUp(condition.timeout);
    });
    this.standIns.add(cancel);
  }

  markEnd(msg: Message, endedAt: number): void {
    const { clock } = this;
    if (clock.playbackId === undefined) return;
    msg.playback = clock.playbackId;
    msg.timestamp = clock.dateOf(endedAt);
  }

  /** From here the frames' clock times the steps that wait. */
  startFrames(): void {
    this.close();
    this.expectations.keepPast();
  }

  endFrames(): void {
    this.expectations.failAll();
  }

  close(): void {
    for (const cancel of this.standIns) cancel();
    this.standIns.clear();
  }
}
