import { attempt, type CanError } from "../base/errors";
import type { CanFrame } from "../frame/frame";
import type { Settings } from "../base/settings";
import type { MessageDescription, SignalValue } from "../signals/description/description";
import type { Decoded, FrameProcessor } from "../signals/frame-processor";
import { signalInFrame } from "../signals/selection";
import { senderOf, StreamTable } from "../readings/streams";
import { whenOverdue } from "../base/deadline";
import { chooseMessages, withoutRow } from "../cyclic/message-choice";
import { type Mismatch, Protection } from "../cyclic/protection";
import { type Clock, SYSTEM_CLOCK } from "../base/clock";

export type WatchEvent = { message: string } & (
  | { event: "missing" | "returned"; silentMs: number }
  | ({ event: "counter" | "checksum" } & Mismatch)
  | {
      event: "out-of-range" | "in-range";
      signal: string;
      value: SignalValue | undefined;
      min?: number;
      max?: number;
    }
);

interface Watched {
  name: string;
  protection: Protection;
  /** Undefined for a message that has no cycle. */
  timeout: number | undefined;
  seenAt: number;
  cancel?: () => void;
}

/** What is remembered of one message from one sender. */
interface Stream {
  count?: number;
  /** How many gaps there had been when `count` was read. */
  gaps: number;
  outside: Set<string>;
}

/** Reports messages that go missing and return, wrong counters and checksums, and signals that leave their range. */
export class Watchdog {
  /** Names of the messages that are missing now. */
  readonly missing = new Set<string>();
  private watched = new Map<MessageDescription, Watched>();
  private processor: FrameProcessor | undefined;
  private isStarted = false;
  private gaps = 0;
  private readonly checksRange: boolean;
  private readonly streams = new StreamTable((): Stream => ({ gaps: 0, outside: new Set() }));

  constructor(
    private readonly settings: Settings,
    private readonly report: (event: WatchEvent, frame?: CanFrame) => void,
    private readonly clock: Clock = SYSTEM_CLOCK,
  ) {
    this.checksRange = settings.flag("checkRange", true);
  }

  get size(): number {
    return this.watched.size;
  }

  /** Takes a version of the database. Choosing no message chooses all. Returns why some cannot be watched. */
  load(processor: FrameProcessor): CanError[] {
    const earlier = new Map([...this.watched.values()].map(({ name, seenAt }) => [name, seenAt]));
    this.close();
    const multiple = this.settings.number("missingAfter", 1, 1_000_000) ?? 3;
    const { listed, ofEcu, errors } = chooseMessages(processor, this.settings);
    const isChosen = listed.length + ofEcu.length + errors.length > 0;
    const entries = (isChosen ? [...listed, ...ofEcu] : processor.messages.map(withoutRow)).flatMap(
      ({ message, row, period }) => {
        const { name } = message;
        const seenAt = earlier.get(name) ?? this.clock.now();
        const protection = attempt(errors, () => new Protection(message, row));
        return protection
          ? [[message, { name, protection, timeout: period && period * multiple, seenAt }] as const]
          : [];
      },
    );
    this.watched = new Map(entries);
    this.processor = processor;
    const names = new Set(entries.map(([{ name }]) => name));
    for (const name of this.missing) if (!names.has(name)) this.missing.delete(name);
    if (this.isStarted) for (const entry of this.watched.values()) this.arm(entry);
    return errors;
  }

  /** Silence counts from now, which should be when the bus has had its chance to open. */
  start(): void {
    if (this.isStarted) return;
    this.isStarted = true;
    for (const entry of this.watched.values()) {
      entry.seenAt = this.clock.now();
      this.arm(entry);
    }
  }

  /** After frames were lost on this side of the bus, neither the silence nor a jump of a counter is the sender's. */
  forgiveGap(): void {
    for (const entry of this.watched.values())
      if (!this.missing.has(entry.name)) entry.seenAt = this.clock.now();
    this.gaps++;
  }

  close(): void {
    for (const { cancel } of this.watched.values()) cancel?.();
    this.watched = new Map();
  }

  receive(frame: CanFrame): void {
    const message = frame.rtr ? undefined : this.processor?.messageOf(frame);
    const entry = message && this.watched.get(message);
    const decoded = entry && this.processor?.decode(frame, { outOfRange: this.checksRange });
    if (!decoded) return;
    const stream = this.streams.of(decoded.message.id, senderOf(frame, decoded.j1939 !== undefined));
    if (stream.gaps !== this.gaps) {
      stream.count = undefined;
      stream.gaps = this.gaps;
    }
    const silentMs = Math.round(this.clock.now() - entry.seenAt);
    // A frame from a backlog can be older than the watch, and silence does not count from before that.
    entry.seenAt = Math.max(entry.seenAt, this.clock.now());
    if (this.missing.delete(entry.name)) {
      this.arm(entry);
      stream.count = undefined;
      this.report({ event: "returned", message: entry.name, silentMs }, frame);
    }
    if (this.isIntact(entry, stream, frame)) this.checkRanges(stream, frame, decoded);
  }

  private arm(entry: Watched): void {
    const { name, timeout } = entry;
    if (timeout === undefined || this.missing.has(name)) return;
    entry.cancel = whenOverdue(
      this.clock,
      () => entry.seenAt + timeout,
      () => {
        this.missing.add(name);
        this.report({
          event: "missing",
          message: name,
          silentMs: Math.round(this.clock.now() - entry.seenAt),
        });
      },
    );
  }

  private isIntact({ name, protection }: Watched, stream: Stream, frame: CanFrame): boolean {
    const expected = stream.count === undefined ? undefined : protection.nextCount(stream.count);
    const mismatch = protection.checksumMismatch(frame.data);
    if (mismatch) {
      // Nothing in this frame can be trusted, but it has used up a count.
      stream.count = expected;
      this.report({ event: "checksum", message: name, ...mismatch }, frame);
      return false;
    }
    const actual = (stream.count = protection.readCount(frame.data));
    if (expected !== undefined && actual !== expected)
      this.report({ event: "counter", message: name, expected, actual }, frame);
    return true;
  }

  private checkRanges({ outside }: Stream, frame: CanFrame, decoded: Decoded): void {
    const { message, signals, outOfRange = [] } = decoded;
    const returned = [...outside].filter(
      (name) => Object.hasOwn(signals, name) && !outOfRange.includes(name),
    );
    for (const name of [...outOfRange.filter((each) => !outside.has(each)), ...returned]) {
      const event = outside.delete(name) ? "in-range" : "out-of-range";
      if (event === "out-of-range") outside.add(name);
      const { min, max } = signalInFrame(decoded, name);
      this.report({ event, message: message.name, signal: name, value: signals[name], min, max }, frame);
    }
  }
}
