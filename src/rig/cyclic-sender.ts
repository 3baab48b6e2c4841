import { CanError, show } from "../base/errors";
import { setOwn } from "../base/records";
import type { Settings } from "../base/settings";
import type { MessageDescription } from "../signals/description/description";
import type { FrameProcessor } from "../signals/frame-processor";
import { RANGE_MODES } from "../signals/plan/to-raw";
import { findOneSignal } from "../signals/selection";
import type { CycleChange, Fault } from "./cycle";
import type { CycleRunner } from "./cycler";
import { cycleKeyOf, CyclicMessage } from "./cyclic-message";
import { chooseMessages } from "./message-choice";

/**
 * Decides what is sent in cycles, from settings, a database and commands. Its runner keeps the time, and may be in
 * another process. Wherever a `topic` is taken, undefined means all messages.
 */
export class CyclicSender {
  private messages: CyclicMessage[] = [];
  /** Undefined while there is no usable version of the database. */
  private processor: FrameProcessor | undefined;
  /** By key, so that it outlives a reload. */
  private readonly running = new Map<string, boolean>();

  constructor(
    private readonly settings: Settings,
    private readonly runner: CycleRunner,
  ) {}

  get sending(): number {
    return this.processor ? this.messages.filter((message) => this.isRunning(message)).length : 0;
  }

  /** Takes a version of the database, keeping values, counters and the schedule. If it throws, nothing is sent. */
  load(processor: FrameProcessor): void {
    try {
      const messages = this.messagesIn(processor);
      const changes = messages.map((message) => ({
        key: message.plan.key,
        frames: message.content.frames,
        isRunning: this.isRunning(message),
      }));
      this.runner.load(
        messages.map(({ plan }) => plan),
        changes,
      );
      [this.messages, this.processor] = [messages, processor];
    } catch (thrown) {
      this.processor = undefined;
      this.change(this.messages, { isRunning: false });
      throw thrown;
    }
  }

  private messagesIn(processor: FrameProcessor): CyclicMessage[] {
    const earlier = new Map(this.messages.map((message) => [message.plan.key, message]));
    const { listed, ofEcu } = chooseMessages(processor, this.settings);
    const range = this.settings.choice("range", RANGE_MODES);
    const chosen = [...listed, ...ofEcu.filter(({ period }) => period !== undefined)];
    if (chosen.length === 0)
      throw new CanError(
        "CAN_INVALID_SETTING",
        "Choose messages, or an ECU that has messages with a cycle time",
      );
    return chosen.map(
      (choice) => new CyclicMessage(processor, choice, range, earlier.get(cycleKeyOf(choice.message))),
    );
  }

  private isRunning({ plan }: CyclicMessage): boolean {
    return this.running.get(plan.key) ?? this.settings.flag("autostart", true);
  }

  private change(messages: readonly CyclicMessage[], change: Omit<CycleChange, "key">): void {
    this.runner.change(messages.map(({ plan }) => ({ key: plan.key, ...change })));
  }

  private messagesOf(topic: string | number | undefined): CyclicMessage[] {
    return topic === undefined ? this.messages : [this.messageFor(this.processor?.getMessage(topic))];
  }

  private messageFor(description: MessageDescription | undefined): CyclicMessage {
    const found = this.messages.find((message) => message.description === description);
    if (found) return found;
    throw new CanError(
      "CAN_UNKNOWN_MESSAGE",
      `${show(description?.name)} is not among the messages that this node sends`,
    );
  }

  setRunning(isRunning: boolean, topic?: string | number): void {
    const messages = this.messagesOf(topic);
    for (const { plan } of messages) this.running.set(plan.key, isRunning);
    this.change(messages, { isRunning });
  }

  /** Keys are signal names, or "Message/Signal". Either all values are taken or none. The schedule does not move. */
  setValues(values: Record<string, unknown>, topic?: string | number): void {
    const scope = this.messagesOf(topic).map(({ description }) => description);
    const changes = new Map<CyclicMessage, Record<string, unknown>>();
    for (const [path, value] of Object.entries(values)) {
      const found = this.processor && findOneSignal(this.processor, path, scope);
      const message = this.messageFor(found?.message);
      const own = changes.get(message) ?? {};
      setOwn(own, found?.signal.name ?? path, value);
      changes.set(message, own);
    }
    const contents = [...changes].map(([message, own]) => [message, message.contentWith(own)] as const);
    for (const [message, content] of contents) message.content = content;
    this.runner.change(contents.map(([{ plan }, { frames }]) => ({ key: plan.key, frames })));
  }

  /** For each message that has what the fault needs. Without `cycles`, it lasts until another replaces it. */
  inject(fault: Fault, cycles?: number, topic?: string | number): void {
    const able = this.messagesOf(topic).filter((message) => message.canInject(fault));
    if (able.length === 0)
      throw new CanError("CAN_INVALID_COMMAND", `No ${fault} is set up, so there is none to spoil`);
    this.change(able, { fault: { kind: fault, cycles } });
  }
}
