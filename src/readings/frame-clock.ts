import { type Clock, MAX_TIMER_MS, SYSTEM_CLOCK, wallClock } from "../base/clock";
import { TimerQueue } from "../base/timer-queue";
import type { Timeline } from "./timeline";

/** One playing of a recording. */
export interface Playback {
  readonly id: string;
  /** The same for all passes of one that loops, each of which has an id of its own. */
  readonly run: string;
  readonly isOver: boolean;
}

export interface FrameClockEvents {
  /** The first frame has come, or the first of another playback. What came before has nothing to do with it. */
  start?(): void;
  /** The frames' time has jumped back, as in a recording that loops. */
  jump?(): void;
  /** A playback is over, and its last frame has come. */
  end?(): void;
  warn?(text: string): void;
}

const LOOK_MS = 50;
/** A longer wait between two looks is a stall of ours, in which frames may have queued up. */
const LONGEST_LOOK_MS = 100;
/** How long no frame must come for that to be a silence. */
const DELAY_MS = 250;
/** The same for frames that are not dated by this computer. They may come from afar, in batches. */
const FAR_DELAY_MS = 5000;
/** Frames that meet on a wire can be out of order by this much. */
const DISORDER_MS = 1000;
/** Earlier frames set the clock back once they, and no others, have come for this long. */
const TAKE_OVER_MS = 1000;
const BEHIND =
  "Some frames are dated over a second before those that came ahead of them. They count as coming in their order";
const SET_BACK = "The time of the frames has gone back, so some times come twice";
/** Beyond this a date has no fractions left, and is nobody's. */
const LATEST_DATE = 1e14;
/** A timer that is due at a frame's own time runs after that frame. */
const JUST_BEFORE_MS = 0.0005;

/**
 * Time as the timestamps of wired frames tell it, so that a recording gives the same results at any speed.
 * Between the frames of a playback it stands still. Other frames are live, and their silence counts in real time.
 */
export class FrameClock implements Timeline {
  horizon = 0;
  /** False before the first frame, and after the end of a playback. */
  isRunning = false;
  hasStarted = false;
  private time = 0;
  /** The date at time 0. It is whole, so that no fraction of a date is rounded. */
  private origin = 0;
  private readonly timers = new TimerQueue();
  private playback: Playback | undefined;
  private lastDate = 0;
  private lastTime = 0;
  /** The first of the frames that have come in a row, and are dated too early. */
  private behindSince: number | undefined;
  /** The origin before the last jump back. */
  private otherOrigin: number | undefined;
  /** Real time that the looks have counted, and how much of it had been counted at the last frame. */
  private watchedMs = 0;
  private watchedAtFrame = 0;
  private stopLooking: (() => void) | undefined;

  constructor(
    private readonly events: FrameClockEvents = {},
    private readonly real: Clock = SYSTEM_CLOCK,
    private readonly today: () => number = wallClock,
  ) {}

  now(): number {
    return this.time;
  }

  dateOf(time: number): number {
    return this.origin + time;
  }

  timeOf(date: number): number {
    return date - this.origin;
  }

  /** Of the last frame, if a replay sent it. */
  get playbackId(): string | undefined {
    return this.playback?.id;
  }

  after(ms: number, action: () => void): () => void {
    const timer = { due: this.time + ms, action };
    this.timers.add(timer);
    return () => this.timers.remove(timer);
  }

  /** For each frame, before it is read. It runs the timers that were due by then. */
  arrive(timestamp: unknown, playback: Playback | undefined): void {
    const isDated = typeof timestamp === "number" && Math.abs(timestamp) < LATEST_DATE;
    const date = isDated ? timestamp : this.today();
    const isSamePlayback = playback !== undefined && playback.run === this.playback?.run;
    if (!isSamePlayback && (!this.isRunning || this.playback?.isOver)) this.start(date);
    else if (isSamePlayback && playback.id !== this.playback?.id) this.beginPass(date);
    else if (this.isStraggler(date)) return this.events.warn?.(BEHIND);
    else this.follow(date, isSamePlayback);
    this.behindSince = undefined;
    this.playback = playback;
    this.lastDate = date;
    this.lastTime = this.time;
    this.watchedAtFrame = this.watchedMs;
  }

  /** Without this, it waits a moment for the last frames of a playback that is over. */
  endIfOver(): void {
    if (this.isRunning && this.playback?.isOver) this.end();
  }

  close(): void {
    this.stopLooking?.();
    this.isRunning = false;
  }

  private start(date: number): void {
    if (this.isRunning) this.end();
    this.hasStarted = true;
    this.otherOrigin = undefined;
    this.setDate(date);
    this.run();
    this.events.start?.();
  }

  private beginPass(date: number): void {
    this.moveTo(this.time, this.time);
    this.jump(date, true);
    this.otherOrigin = undefined;
  }

  /** One device's clock may be behind the others'. Its frames must not turn the time back for all. */
  private isStraggler(date: number): boolean {
    if (this.timeOf(date) >= this.time - DISORDER_MS) return false;
    this.behindSince = Math.min(this.behindSince ?? date, date);
    if (date - this.behindSince < TAKE_OVER_MS) return true;
    this.events.warn?.(SET_BACK);
    return false;
  }

  private run(): void {
    this.isRunning = true;
    this.look();
  }

  private follow(date: number, isSamePlayback: boolean): void {
    // A node on the way has held the frame back until after the playback's end.
    if (!this.isRunning) this.run();
    const step = date - this.origin - this.time;
    const isOtherClock =
      step > DISORDER_MS &&
      this.otherOrigin !== undefined &&
      Math.abs(date - this.otherOrigin - this.time) <= DISORDER_MS;
    if (step < -DISORDER_MS || isOtherClock) this.jump(date, isSamePlayback);
    else if (step > MAX_TIMER_MS) {
      this.moveTo(this.time + MAX_TIMER_MS);
      this.jump(date, isSamePlayback);
    }
    this.moveTo(date - this.origin);
  }

  /** Two sources whose clocks differ take turns in this. Only real time passes then, or it would race away. */
  private jump(date: number, isSamePlayback: boolean): void {
    if (!isSamePlayback) this.moveTo(this.lastTime + this.watchedMs - this.watchedAtFrame);
    this.otherOrigin = this.origin;
    this.setDate(date);
    this.events.jump?.();
  }

  private setDate(date: number): void {
    this.origin = Math.floor(date - this.time);
    this.time = date - this.origin;
    this.horizon = this.time;
  }

  private moveTo(time: number, timersUntil = time - JUST_BEFORE_MS): void {
    this.horizon = Math.max(time, this.time);
    for (let timer = this.timers.takeDue(timersUntil); timer; timer = this.timers.takeDue(timersUntil)) {
      this.time = Math.max(this.time, timer.due);
      timer.action();
    }
    this.time = this.horizon;
  }

  private look(): void {
    const since = this.real.now();
    this.stopLooking = this.real.after(LOOK_MS, () => {
      this.watchedMs += Math.min(this.real.now() - since, LONGEST_LOOK_MS);
      this.look();
      this.judgeSilence(this.watchedMs - this.watchedAtFrame);
    });
  }

  private judgeSilence(silentMs: number): void {
    if (silentMs <= DELAY_MS) return;
    if (this.playback) return this.endIfOver();
    const isDatedHere = Math.abs(this.today() - silentMs - this.lastDate) < FAR_DELAY_MS;
    this.moveTo(this.lastTime + silentMs - (isDatedHere ? DELAY_MS : FAR_DELAY_MS));
  }

  private end(): void {
    this.moveTo(this.time, this.time);
    this.close();
    this.events.end?.();
  }
}
