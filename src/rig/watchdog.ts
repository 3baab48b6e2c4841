import { type Clock, SYSTEM_CLOCK } from "../base/clock";
import { attempt, type CanError } from "../base/errors";
import { readSettings } from "../base/setting-declarations";
import type { Settings } from "../base/settings";
import type { FrameFilter } from "../bus/filter";
import { chooseMessages, withoutRow } from "../cyclic/message-choice";
import { Protection } from "../cyclic/protection";
import type { CanFrame } from "../frame/frame";
import { type FrameStream, Reader } from "../readings/reader";
import type { Reading } from "../readings/reading";
import { ANYONE, haveSameSenders, MOST_SENDERS, type Sender, tooManySenders } from "../readings/senders";
import { StreamTable } from "../readings/streams";
import type { MessageDescription } from "../signals/description/description";
import { idKeyOf } from "../signals/description/message-id";
import type { FrameProcessor } from "../signals/frame-processor";
import { FrameChecks, type FrameFault } from "./frame-checks";
import { Presence } from "./presence";
import { WATCHDOG_SETTINGS } from "./settings";

type Finding = { event: "missing" | "returned"; silentMs: number } | FrameFault;

export type WatchEvent = Finding & { message: string; sender?: Record<string, number> };

interface Watched {
  message: MessageDescription;
  protection: Protection;
  /** Undefined for a message that has no cycle. */
  timeout: number | undefined;
  /** By the sender's name. Until one is heard, and if they are taken together, there is one for anyone. */
  presences: Map<string, Presence>;
}

/** Reports messages that go missing and return, wrong counters and checksums, and signals that leave their range. */
export class Watchdog {
  private watched: Watched[] = [];
  private reader: Reader<Watched> | undefined;
  private isStarted = false;
  private gaps = 0;
  private readonly checksRange: boolean;
  private readonly tellsSendersApart: boolean;
  private readonly missedCycles: number;
  private readonly streams = new StreamTable(() => new FrameChecks(this.gaps));

  constructor(
    private readonly settings: Settings,
    private readonly report: (event: WatchEvent, frame?: CanFrame) => void,
    private readonly clock: Clock = SYSTEM_CLOCK,
    private readonly stream: FrameStream = { clock },
  ) {
    const { checkRange, senders, missingAfter } = readSettings(WATCHDOG_SETTINGS, settings);
    this.checksRange = checkRange;
    this.tellsSendersApart = senders === "each";
    this.missedCycles = missingAfter;
  }

  get size(): number {
    return this.watched.length;
  }

  /** Whether any message has a cycle time, without which it is never missing. */
  get canMiss(): boolean {
    return this.watched.some(({ timeout }) => timeout !== undefined);
  }

  get filters(): FrameFilter[] {
    return this.reader?.filters ?? [];
  }

  /** The names of what is missing now, as in "Motion" or "Heartbeat@5". */
  get missing(): string[] {
    return this.watched.flatMap(({ message, presences }) =>
      [...presences.values()].flatMap(({ isMissing, sender }) =>
        isMissing ? sender.qualify(message.name) : [],
      ),
    );
  }

  /** Takes a version of the database. Choosing no message chooses all. Returns why some cannot be watched. */
  load(processor: FrameProcessor): CanError[] {
    const earlier = this.watched;
    this.close();
    const { listed, ofEcu, errors } = chooseMessages(processor, this.settings);
    const isChosen = listed.length + ofEcu.length + errors.length > 0;
    const reader = new Reader<Watched>(processor, this.stream);
    const keyOf = (message: MessageDescription): string =>
      message.sharesName ? idKeyOf(message) : message.name;
    const known = new Map(earlier.map((entry) => [keyOf(entry.message), entry]));
    for (const { message, row, period } of isChosen
      ? [...listed, ...ofEcu]
      : processor.messages.map(withoutRow)) {
      const protection = attempt(errors, () => new Protection(message, row));
      if (!protection) continue;
      const presences = this.presencesOf(message, known.get(keyOf(message)));
      const entry = { message, protection, timeout: period && period * this.missedCycles, presences };
      this.watched.push(entry);
      reader.follow(message, entry);
      for (const presence of presences.values()) this.watch(entry, presence);
    }
    this.reader = reader;
    this.recallSenders();
    return errors;
  }

  /** Silence counts from now, which should be when the bus has had its chance to open. It forgets what it has heard. */
  start(): void {
    this.isStarted = true;
    this.streams.clear();
    for (const entry of this.watched) {
      for (const presence of entry.presences.values()) presence.stop();
      entry.presences = this.presencesOf(entry.message);
      for (const presence of entry.presences.values()) this.watch(entry, presence);
    }
    this.recallSenders();
  }

  /** After frames were lost on this side of the bus, neither the silence nor a jump of a counter is the sender's. */
  forgiveGap(): void {
    for (const { presences } of this.watched) for (const presence of presences.values()) presence.excuse();
    this.forgetCounts();
  }

  forgetCounts(): void {
    this.gaps++;
  }

  close(): void {
    for (const { presences } of this.watched) for (const presence of presences.values()) presence.stop();
    this.watched = [];
    this.reader = undefined;
  }

  receive(frame: CanFrame, time?: number): void {
    this.reader?.read(frame, this, time);
  }

  take(reading: Reading<Watched>): void {
    const { use: entry, frame, message } = reading;
    const { protection } = entry;
    const sender = this.tellsSendersApart ? reading.sender : ANYONE;
    const tell = (finding: Finding): void => this.tell(entry, sender, finding, frame);
    const checks = this.streams.of(message.id, reading.stream);
    const mismatch = protection.checksumMismatch(frame.data);
    // A broken frame must not bring a sender that does not exist, and that would then be missed.
    const isTrusted = !mismatch && sender.isWhole;
    const presence = entry.presences.get(sender.name) ?? (isTrusted ? this.addSender(reading) : undefined);
    const silentMs = presence?.hear(reading.time);
    if (silentMs !== undefined || checks.gaps !== this.gaps) checks.forgetCount();
    checks.gaps = this.gaps;
    if (silentMs !== undefined) tell({ event: "returned", silentMs });
    if (mismatch) {
      checks.skipCount(protection);
      return tell({ event: "checksum", ...mismatch });
    }
    const wrongCount = checks.checkCount(protection, reading);
    if (wrongCount) tell(wrongCount);
    if (this.checksRange) checks.checkRanges(reading).forEach(tell);
  }

  /** Those of an earlier version go on, unless its senders had other names. */
  private presencesOf(message: MessageDescription, earlier?: Watched): Map<string, Presence> {
    if (earlier && (!this.tellsSendersApart || haveSameSenders(earlier.message, message)))
      return earlier.presences;
    return new Map([[ANYONE.name, new Presence(ANYONE, this.clock)]]);
  }

  private recallSenders(): void {
    for (const reading of this.reader?.recallSenders() ?? []) {
      const { sender, use } = reading;
      if (sender.isWhole && !use.presences.has(sender.name)) this.addSender(reading);
    }
  }

  private addSender(reading: Reading<Watched>): Presence | undefined {
    const { sender, use: entry } = reading;
    const { presences, message } = entry;
    if (presences.size >= MOST_SENDERS) {
      this.stream.warn?.(tooManySenders(message));
      return undefined;
    }
    // The first sender takes over from anyone, and so returns if the message was missing.
    const presence = presences.get(ANYONE.name) ?? new Presence(sender, this.clock);
    if (!presences.delete(ANYONE.name)) this.watch(entry, presence);
    presence.sender = sender;
    presences.set(sender.name, presence);
    this.stream.knownSenders?.add(reading);
    return presence;
  }

  private watch(entry: Watched, presence: Presence): void {
    if (!this.isStarted || entry.timeout === undefined) return;
    presence.start(entry.timeout, (silentMs) =>
      this.tell(entry, presence.sender, { event: "missing", silentMs }),
    );
  }

  private tell({ message }: Watched, sender: Sender, finding: Finding, frame?: CanFrame): void {
    const named = { event: finding.event, message: message.name };
    this.report(Object.assign(named, sender.name !== "" && { sender: sender.toRecord() }, finding), frame);
  }
}
