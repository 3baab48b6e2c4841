/** Later than this, a replay carries on from where it is and does not rush to catch up. */
const STALL_MS = 250;
/** Between the passes of a log that has no gaps to go by. */
const SEAM_WITHOUT_GAPS_MS = 1000;

/** When the frames of a log are due. A time that runs backwards, or is missing, means "at once". */
export class Pace {
  /** Where the log's time meets the clock's. */
  private anchor: { logTime: number; clockTime: number } | undefined;
  /** The time that the frames have reached. */
  private reached = 0;
  /** The latest time from which the log has stepped back. One device's clock may be behind the others'. */
  private left = -Infinity;
  private pass = { timedFrames: 0, span: 0 };

  constructor(
    private readonly speed: number,
    private readonly now = (): number => performance.now(),
  ) {}

  /** Takes the time of the next frame. */
  advance(time: number | undefined): void {
    if (time === undefined) return;
    const gap = time - this.reached;
    // The first frame of a pass takes the place that was reached, whatever its own time is.
    if (this.pass.timedFrames++ === 0) {
      if (this.anchor) this.anchor.logTime += gap;
    } else if (gap >= 0) this.stepForward(time);
    else if (-gap / this.speed > STALL_MS) this.stepBack();
    else return;
    this.reached = time;
  }

  private stepBack(): void {
    this.anchor = undefined;
    this.left = Math.max(this.left, this.reached);
  }

  /** A leap back to the time that was left is no gap: that time has been played. */
  private stepForward(time: number): void {
    const played = time >= this.left ? Math.max(0, this.left - this.reached) : 0;
    const skipped = played > STALL_MS ? played : 0;
    if (this.anchor) this.anchor.logTime += skipped;
    this.pass.span += time - this.reached - skipped;
  }

  /** Milliseconds until that frame is due. */
  wait(): number {
    const { anchor } = this;
    const now = this.now();
    const logTime = this.reached;
    const wait = anchor ? anchor.clockTime + (logTime - anchor.logTime) / this.speed - now : -Infinity;
    if (wait < -STALL_MS) this.anchor = { logTime, clockTime: now };
    return wait;
  }

  /** After a pause. */
  delay(ms: number): void {
    if (this.anchor) this.anchor.clockTime += ms;
  }

  /** A log does not say how long after its last frame the first would come; its average gap stands in. */
  beginAgain(): void {
    const { timedFrames, span } = this.pass;
    this.reached += span > 0 ? span / (timedFrames - 1) : SEAM_WITHOUT_GAPS_MS;
    this.pass = { timedFrames: 0, span: 0 };
    this.left = -Infinity;
  }
}
