import { CanError, show } from "../base/errors";
import type { CanFrame } from "../frame/frame";
import { setOwn } from "../base/records";
import type { Settings } from "../base/settings";
import type { MessageDescription } from "../signals/description/description";
import type { FrameProcessor } from "../signals/frame-processor";
import { findOneSignal } from "../signals/selection";
import { RANGE_MODES } from "../signals/plan/to-raw";
import { CyclicMessage, type Fault } from "./cyclic-message";
import { chooseMessages } from "./message-choice";
import { type Clock, Scheduler, type Task } from "./scheduler";

/** Where frames go. */
export interface Outlet {
  /** False skips the cycle, so that frames do not pile up and then come in a burst. */
  isReady(message: MessageDescription): boolean;
  send(frame: CanFrame, message: MessageDescription, period: number): void;
}

interface Entry extends Task {
  message: CyclicMessage;
}

/** Sends messages at their cycle times. Wherever a `topic` is taken, undefined means all of them. */
export class CyclicSender {
  /** Cycles that were left out, in stalls and while the outlet was not ready. */
  skipped = 0;
  private readonly scheduler: Scheduler;
  private entries: Entry[] = [];
  private processor: FrameProcessor | undefined;
  /** By name, so that it outlives a reload. */
  private readonly running = new Map<string, boolean>();

  constructor(
    private readonly settings: Settings,
    private readonly outlet: Outlet,
    clock?: Clock,
  ) {
    this.scheduler = new Scheduler(clock);
  }

  get sending(): number {
    return this.scheduler.size;
  }

  /** Takes a version of the database, keeping values, counters and the schedule. If it throws, nothing is sent. */
  load(processor: FrameProcessor): void {
    const earlier = new Map(
      this.entries.map((entry) => [
        entry.message.description.name,
        { ...entry, due: this.scheduler.deadlineOf(entry) },
      ]),
    );
    this.close();
    const { listed, ofEcu } = chooseMessages(processor, this.settings);
    const range = this.settings.choice("range", RANGE_MODES);
    const chosen = [...listed, ...ofEcu.filter(({ period }) => period !== undefined)];
    if (chosen.length === 0)
      throw new CanError(
        "CAN_INVALID_SETTING",
        "Choose messages, or an ECU that has messages with a cycle time",
      );
    this.entries = chosen.map((choice) => {
      const { message, period } = choice;
      if (period === undefined)
        throw new CanError(
          "CAN_INVALID_SETTING",
          `${show(message.name)} is not cyclic in the database; give it a cycle time`,
        );
      return this.entryOf(
        new CyclicMessage(processor, choice, range, earlier.get(message.name)?.message),
        Math.max(1, period),
      );
    });
    this.processor = processor;
    const starting = this.entries.filter(
      ({ message }) => this.running.get(message.description.name) ?? this.settings.flag("autostart", true),
    );
    for (const entry of starting) {
      const due = earlier.get(entry.message.description.name)?.due;
      if (due !== undefined) this.scheduler.add([entry], due);
    }
    this.scheduler.add(starting);
  }

  private entryOf(message: CyclicMessage, period: number): Entry {
    const run = (skipped: number): void => {
      const isReady = this.outlet.isReady(message.description);
      this.skipped += isReady ? skipped : skipped + 1;
      const frame = isReady ? message.next() : undefined;
      if (frame) this.outlet.send(frame, message.description, period);
    };
    return { message, period, run };
  }

  private entriesOf(topic: string | number | undefined): Entry[] {
    return topic === undefined ? this.entries : [this.entryFor(this.processor?.getMessage(topic))];
  }

  private entryFor(description: MessageDescription | undefined): Entry {
    const entry = this.entries.find(({ message }) => message.description === description);
    if (entry) return entry;
    throw new CanError(
      "CAN_UNKNOWN_MESSAGE",
      `${show(description?.name)} is not among the messages that this node sends`,
    );
  }

  setRunning(isRunning: boolean, topic?: string | number): void {
    const entries = this.entriesOf(topic);
    for (const { message } of entries) this.running.set(message.description.name, isRunning);
    if (isRunning) this.scheduler.add(entries);
    else this.scheduler.remove(entries);
  }

  /** Keys are signal names, or "Message/Signal". Either all values are taken or none. The schedule does not move. */
  setValues(values: Record<string, unknown>, topic?: string | number): void {
    const scope = this.entriesOf(topic).map(({ message }) => message.description);
    const changes = new Map<CyclicMessage, Record<string, unknown>>();
    for (const [path, value] of Object.entries(values)) {
      const found = this.processor && findOneSignal(this.processor, path, scope);
      const { message } = this.entryFor(found?.message);
      const own = changes.get(message) ?? {};
      setOwn(own, found?.signal.name ?? path, value);
      changes.set(message, own);
    }
    const contents = [...changes].map(([message, own]) => [message, message.contentWith(own)] as const);
    for (const [message, content] of contents) message.content = content;
  }

  /** For `cycles` cycles of each message that has what the fault needs. */
  inject(fault: Fault, cycles: number, topic?: string | number): void {
    const able = this.entriesOf(topic).filter(({ message }) => message.canInject(fault));
    if (able.length === 0)
      throw new CanError("CAN_INVALID_COMMAND", `No ${fault} is set up, so there is none to spoil`);
    for (const { message } of able) message.inject(fault, cycles);
  }

  close(): void {
    this.scheduler.remove(this.entries);
  }
}
