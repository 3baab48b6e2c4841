import { wallClock } from "../base/clock";
import { roughDuration } from "../base/duration";

/** Time services correct less than this by slewing, or often. */
const LEAST_STEP_MS = 1000;
/**
 * Frames may have their times from another machine's clock. Those from two buses also interleave a little, and
 * frames that were held up come faster than they were stamped, so only a large jump is taken for a step.
 */
const LEAST_JUMP_MS = { back: 10_000, forward: 600_000 };
/** Jumps that keep coming are not steps: frames from two clocks are being mixed. */
const MOST_JUMPS_IN_A_ROW = 3;
const ROW_ENDS_MS = 600_000;

export interface ClockStep {
  warning: string;
  beginsFile: boolean;
}

function stepText(ms: number): string {
  return `${ms > 0 ? "forward" : "back"} by ${roughDuration(Math.abs(ms))}`;
}

/** Finds where the clock was set among the frames of a recording, as a gateway's is some time after it boots. */
export class ClockSteps {
  private offset: number | undefined;
  /** A step of this machine's clock that no frame has shown yet. Frames from before it may still be on their way. */
  private step = 0;
  private first: number | undefined;
  private last: { time: number; at: number } | undefined;
  private jumps = { count: 0, at: -Infinity };
  private now = 0;
  private at = 0;

  constructor(private readonly clocks = { wall: wallClock, steady: (): number => performance.now() }) {}

  /** To be called when frames have come. Returns the time of day. */
  look(): number {
    this.now = this.clocks.wall();
    this.at = this.clocks.steady();
    // A process that was held up between the two readings would see a step where there is none.
    if (Math.abs(this.clocks.wall() - this.now) > LEAST_STEP_MS / 2) return this.now;
    const offset = this.now - this.at;
    const change = offset - (this.offset ?? offset);
    if (Math.abs(change) >= LEAST_STEP_MS) this.step += change;
    this.offset = offset;
    return this.now;
  }

  /** For a frame as it comes from a bus, or with no time of its own. */
  see(time: number | undefined): ClockStep | undefined {
    const { step, now, at, last } = this;
    const isAfterStep =
      Math.abs(step) >= LEAST_STEP_MS &&
      (time === undefined || Math.abs(time - now) < Math.abs(time - (now - step)));
    if (isAfterStep) {
      this.step = 0;
      this.last = undefined;
    }
    if (time !== undefined) this.last = { time, at };
    if (isAfterStep) return { warning: `The system clock was set ${stepText(step)}`, beginsFile: true };
    if (time === undefined || !last) return undefined;
    const beyondWaiting = time - last.time - (at - last.at);
    const isJump = last.time - time >= LEAST_JUMP_MS.back || beyondWaiting >= LEAST_JUMP_MS.forward;
    return isJump ? this.jump(beyondWaiting) : undefined;
  }

  /** For a frame from a log. Its gaps are history, but a file cannot hold times from before its own start. */
  seeReplayed(time: number): ClockStep | undefined {
    const ahead = time - (this.first ??= time);
    if (-ahead < LEAST_JUMP_MS.back) return undefined;
    this.first = time;
    return this.jump(ahead);
  }

  private jump(ms: number): ClockStep | undefined {
    const count = this.at - this.jumps.at < ROW_ENDS_MS ? this.jumps.count + 1 : 1;
    this.jumps = { count, at: this.at };
    if (count <= MOST_JUMPS_IN_A_ROW)
      return { warning: `The frames' time jumped ${stepText(ms)}`, beginsFile: true };
    const warning =
      "The frames' time keeps jumping, as if they came from several clocks. They stay in one file; in ASC, times before its start are written as 0";
    return count === MOST_JUMPS_IN_A_ROW + 1 ? { warning, beginsFile: false } : undefined;
  }
}
