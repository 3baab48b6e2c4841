import { Settings } from "../base/settings";
import { type CanFrame, copyFrame } from "../frame/frame";
import type { MessageDescription } from "../signals/description/description";
import { Protection } from "./protection";

export const FAULTS = ["none", "counter", "checksum", "silence"] as const;
export type Fault = (typeof FAULTS)[number];

/** What stays the same for a cyclic message until the database changes. It is plain data. */
export interface TaskPlan {
  key: string;
  period: number;
  /** With only the signals of its counter and checksum. */
  message: MessageDescription;
  /** The settings of its counter and checksum. */
  row: object;
}

/** What is left out stays as it is. */
export interface TaskChange {
  key: string;
  /** One for each page in turn, without counter and checksum. */
  frames?: readonly CanFrame[];
  /** As `frames`, for when those have become too old. Without it, nothing is sent then. */
  fallback?: readonly CanFrame[] | undefined;
  isRunning?: boolean;
  fault?: { kind: Fault; cycles?: number | undefined } | undefined;
}

/** Makes one message's frames, cycle by cycle: its page, counter, checksum and injected fault. */
export class PeriodicTask {
  private protection: Protection;
  private frames: readonly CanFrame[] = [];
  private fallback: readonly CanFrame[] = [];
  private pageIndex = 0;
  private lastCount: number | undefined;
  private fault: { kind: Fault; framesLeft: number } = { kind: "none", framesLeft: 0 };

  constructor(public plan: TaskPlan) {
    this.protection = new Protection(plan.message, new Settings(plan.row));
  }

  /** The counter and the fault carry on. */
  replan(plan: TaskPlan): void {
    this.plan = plan;
    this.protection = new Protection(plan.message, new Settings(plan.row));
  }

  get hasFallback(): boolean {
    return this.fallback.length > 0;
  }

  apply({ frames, fallback, fault }: TaskChange): void {
    if (fallback) this.fallback = fallback;
    if (frames) this.frames = frames;
    if (fault) this.fault = { kind: fault.kind, framesLeft: fault.cycles ?? Infinity };
  }

  /** The frame for this cycle; none during an injected silence. */
  next(isStale: boolean): CanFrame | undefined {
    const fault = this.fault.framesLeft-- > 0 ? this.fault.kind : "none";
    if (fault === "silence") return undefined;
    const frames = isStale ? this.fallback : this.frames;
    if (this.pageIndex >= frames.length) this.pageIndex = 0;
    const template = frames[this.pageIndex++];
    if (!template) return undefined;
    // A counter that stands still is the fault that receivers must catch, as it means a frozen sender.
    const count =
      this.lastCount === undefined
        ? 0
        : fault === "counter"
          ? this.lastCount
          : this.protection.nextCount(this.lastCount);
    this.lastCount = count;
    const frame = copyFrame(template);
    this.protection.apply(frame.data, count, fault === "checksum");
    return frame;
  }
}
