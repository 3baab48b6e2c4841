import { type Clock, SYSTEM_CLOCK } from "../base/clock";
import { whenOverdue } from "../base/deadline";
import { CanError, orError } from "../base/errors";
import type { CanFrame } from "../frame/frame";
import { type FrameStream, Reader } from "../readings/reader";
import type { Reading } from "../readings/reading";
import { Ring } from "../base/ring";
import type { SignalValue } from "../signals/description/description";
import type { FrameProcessor } from "../signals/frame-processor";
import { type Condition, readCondition } from "./condition";

export interface Verdict {
  passed: boolean;
  expected: string;
  /** The value that passed, or the last one seen. Null if that was "not available". Absent if the signal never came. */
  value?: SignalValue | null;
  label?: string;
  /** Whose value it is, if the message tells senders apart. */
  sender?: Record<string, number>;
  elapsedMs: number;
}

/** `endedAt` is the time of the frame that passed the step, or else when it gave up. */
export type OnVerdict = (result: Verdict | CanError, endedAt: number) => void;

const MOST_WAITING = 10_000;
/** A fast replay is some hundred frames further by the time that one step has begun the next. */
const READINGS_KEPT = 10_000;

interface Wait {
  condition: Condition;
  start: number;
  seen: Pick<Verdict, "value" | "label" | "sender">;
  finish(outcome: boolean | CanError, time?: number): void;
}

/** Test steps that wait for a signal. Only frames that come after a step has begun count. */
export class Expectations {
  private readonly waits = new Set<Wait>();
  private reader: Reader<undefined> | undefined;
  private past: Ring<Reading> | undefined;

  constructor(
    private readonly clock: Clock = SYSTEM_CLOCK,
    private readonly stream: FrameStream = { clock },
  ) {}

  get size(): number {
    return this.waits.size;
  }

  /** From now on it keeps the latest readings, so that a step can begin a little in the past. */
  keepPast(): void {
    this.past = new Ring(READINGS_KEPT);
  }

  /** Returns the function that fails the step, if it still waits. With `after`, the frames since then count too. */
  expect(condition: Condition, done: OnVerdict, after?: number): (waitedMs?: number) => void {
    if (this.waits.size >= MOST_WAITING)
      throw new CanError("CAN_QUEUE_FULL", `${MOST_WAITING} steps are waiting already`);
    const missed = after === undefined ? [] : this.readingsAfter(after);
    const start = after ?? this.clock.now();
    const deadline = start + condition.timeout;
    const wait: Wait = {
      condition,
      start,
      seen: {},
      finish: (outcome, time = this.clock.now()) => {
        if (!this.waits.delete(wait)) return;
        cancel();
        if (outcome instanceof CanError) return done(outcome, time);
        const elapsedMs = Math.round((time - start) * 10) / 10;
        done({ passed: outcome, expected: wait.condition.text, ...wait.seen, elapsedMs }, time);
      },
    };
    const cancel = whenOverdue(
      this.clock,
      () => deadline,
      () => wait.finish(false),
    );
    this.waits.add(wait);
    for (const reading of missed) if (reading.time <= deadline && this.waits.has(wait)) judge(wait, reading);
    if (this.clock.now() > deadline) wait.finish(false, deadline);
    return (waitedMs) => wait.finish(false, waitedMs === undefined ? undefined : start + waitedMs);
  }

  /** For each version of the database. In a new one, a label may have another number, or a signal may be gone. */
  load(processor: FrameProcessor): void {
    const reader = new Reader<undefined>(processor, this.stream);
    for (const message of processor.messages) reader.follow(message, undefined);
    this.reader = reader;
    if (this.past) this.keepPast();
    for (const wait of [...this.waits]) {
      const condition = orError(() => readCondition(processor, wait.condition.settings));
      if (condition instanceof CanError) wait.finish(condition);
      else wait.condition = condition;
    }
  }

  receive(frame: CanFrame, time?: number): void {
    this.reader?.read(frame, this, time);
  }

  take(reading: Reading): void {
    this.past?.add(reading);
    if (this.waits.size > 0) for (const wait of [...this.waits]) judge(wait, reading);
  }

  /** For when no more frames will come. */
  failAll(): void {
    for (const wait of [...this.waits]) wait.finish(false);
  }

  close(): void {
    for (const wait of this.waits)
      wait.finish(
        new CanError("CAN_CLOSED", `The node was closed while it waited for ${wait.condition.text}`),
      );
  }

  private readingsAfter(time: number): Reading[] {
    const { items, missed } = this.past?.since(0) ?? { items: [], missed: 0 };
    if (missed > 0 && (items[0]?.time ?? 0) > time)
      throw new CanError(
        "CAN_LIMIT_EXCEEDED",
        `The replay had gone on by more than ${READINGS_KEPT} messages when the step began. Play it more slowly`,
      );
    return items.filter((reading) => reading.time > time);
  }
}

function judge(wait: Wait, reading: Reading): void {
  const { condition } = wait;
  const { signal } = condition;
  // A frame from the backlog can be older than the step.
  if (reading.message !== condition.message || reading.time < wait.start) return;
  const { sender } = reading;
  const number = sender.isChosenBy(condition.sender) ? reading.number(signal) : undefined;
  if (number === undefined) return;
  const absence = reading.absence(signal);
  // "Not available" is above no limit, but a step may ask for those very bits, as a counter has them.
  const holds = (!absence || condition.operator === "==") && condition.holds(number, reading.label(signal));
  const isValue = !absence || holds;
  const label = isValue ? reading.label(signal) : absence;
  wait.seen = {
    value: isValue ? number : null,
    ...(label !== undefined && { label }),
    ...(sender.name !== "" && { sender: sender.toRecord() }),
  };
  if (holds) wait.finish(true, reading.time);
}
