import { CanError } from "../base/errors";
import { readSettings } from "../base/setting-declarations";
import type { Settings } from "../base/settings";
import type { FrameProcessor } from "../signals/frame-processor";
import type { FlowRequests } from "./requested/flow-requests";
import type { ValueChange } from "./requested/encoded-frames";
import type { TaskChange, Fault } from "./periodic-task";
import type { TaskRunner } from "./task-runner";
import type { CyclicMessage } from "./cyclic-message";
import { InputTimeout } from "./input-timeout";
import { SENDER_SETTINGS } from "./settings";
import { TransmitTable, type Topic } from "./transmit-table";
import { changeTable } from "./transmit-table-change";
import { type Clock, MAX_TIMER_MS, SYSTEM_CLOCK } from "../base/clock";

/** All that one input asks for, apart from a stop. */
export interface Request {
  topic?: Topic;
  /** Keys are signal names, or "Message/Signal". */
  values?: Record<string, unknown> | undefined;
  /** For each message that has what the fault needs. Without `cycles`, it lasts until another replaces it. */
  fault?: { kind: Fault; cycles?: number | undefined } | undefined;
  /** For a start: its turn, from `FlowRequests`. */
  startTurn?: number | undefined;
}

export interface SenderEvents {
  /** Something that happened once. What lasts is in `problems`. */
  error(error: CanError): void;
  /** The frames change, and no input has asked for that. */
  notice(text: string): void;
}

/**
 * Decides what is sent in cycles: what the flow has asked for, as the present version of the database has it.
 * Its runner keeps the time, and may be in another process.
 */
export class CyclicSender {
  /** Undefined until there is a database. */
  table: TransmitTable | undefined;
  private readonly timeout: InputTimeout;
  private isOutletOpen = false;
  /** From `returnToStartValues` until the next `load`, only these may be sent. */
  private bridging: ReadonlySet<CyclicMessage> | undefined;

  /** Throws if a setting is wrong for every database. */
  constructor(
    private readonly settings: Settings,
    private readonly requests: FlowRequests,
    private readonly runner: TaskRunner,
    private readonly events: SenderEvents,
    clock: Clock = SYSTEM_CLOCK,
  ) {
    this.timeout = new InputTimeout(readSettings(SENDER_SETTINGS, settings), requests, clock, {
      isArmed: () => this.messages.some(({ requested }) => requests.isRunning(requested)),
      timeOut: (error) => this.timeOut(error),
    });
  }

  get sending(): number {
    return this.messages.filter((message) => this.isSent(message)).length;
  }

  /** Why some messages are not sent. */
  get problems(): CanError[] {
    return [...(this.table?.problems ?? []), ...this.messages.flatMap(({ encoded }) => encoded.problems)];
  }

  /** As "Message/Signal": what needs a value before the messages that should run can be sent. */
  get waitingFor(): string[] {
    return this.messages
      .filter(({ requested }) => this.requests.isRunning(requested))
      .flatMap(({ plan, waitingFor }) => waitingFor.map((signal) => `${plan.message.name}/${signal}`));
  }

  get timeoutError(): CanError | undefined {
    const isAsked = this.messages.some(({ requested }) => this.requests.isRunning(requested));
    return this.requests.hasTimedOut && isAsked ? this.timeout.error : undefined;
  }

  private get messages(): CyclicMessage[] {
    return this.table?.usable ?? [];
  }

  /** Takes a version of the database. Counters and the schedule carry on. */
  load(processor: FrameProcessor): void {
    const { requests, events } = this;
    const notify = (text: string): void => events.notice(text);
    this.table = undefined;
    this.bridging = undefined;
    try {
      this.table = new TransmitTable(processor, this.settings, requests, notify);
      this.takeStops(this.table);
      for (const error of changeTable(requests, new Set(this.table.chosen), notify)) events.error(error);
      if (this.isOutletOpen) this.timeout.begin();
    } finally {
      const changes = this.messages.map((message): TaskChange => {
        const { fault } = requests.of(message.requested);
        const fallback = this.timeout.action === "defaults" ? message.startFrames : undefined;
        return { ...this.contentOf(message), fallback, ...(fault && { fault: { kind: fault } }) };
      });
      const plans = this.messages.map(({ plan }) => plan);
      this.runner.load(plans, changes, this.timeout.timeLeft);
    }
    this.timeout.check();
  }

  /** Nothing is sent until the next `load`. */
  unload(): void {
    this.table = undefined;
    this.runner.load([], []);
  }

  /** The flow that gave the values has gone. What is being sent goes on as a new sender would begin, and the rest waits. */
  returnToStartValues(): void {
    const { messages, requests, timeout } = this;
    this.bridging = new Set(messages.filter((message) => requests.autostart && this.isSent(message)));
    timeout.reset();
    this.forgetValues();
    const changes = messages.map((message): TaskChange => ({
      ...this.contentOf(message),
      fault: { kind: "none" },
    }));
    this.runner.change(changes, timeout.action && MAX_TIMER_MS);
  }

  /** The bus has had its chance to open. */
  markOutletOpen(): void {
    this.isOutletOpen = true;
    if (!this.table || this.bridging) return;
    this.timeout.begin();
    this.runner.change([], this.timeout.timeLeft);
  }

  /** Carries out the stops that `FlowRequests` has noted. Until there is a database nothing is sent, so they can wait. */
  obeyStops(): void {
    if (!this.table) return;
    this.timeout.check();
    this.takeStops(this.table);
    this.runner.change(this.messages.map((message) => this.stateOf(message)));
  }

  private takeStops(table: TransmitTable): void {
    for (const { topic, label, turn } of this.requests.takeStops()) {
      if (label !== undefined && table.isValue(topic, label)) continue;
      const named = table.namedBy(topic);
      this.requests.setRunning({ isRunning: false, turn }, named.length > 0 ? named : undefined);
    }
  }

  /** Takes all of the request or, if it throws, none. The schedule does not move. */
  take({ topic, values, fault, startTurn }: Request): void {
    const { table, requests } = this;
    if (!table) throw new CanError("CAN_INVALID_COMMAND", "There is no database yet");
    this.timeout.check();
    const addressed = table.messagesOf(topic);
    const isStart = startTurn !== undefined;
    const changes = this.prepare(table.sort(values ?? {}, topic), isStart ? addressed : []);
    const faulty = fault ? addressed.filter((message) => message.canInject(fault.kind)) : [];
    if (fault && faulty.length === 0)
      throw new CanError("CAN_INVALID_COMMAND", `No ${fault.kind} is set up, so there is none to spoil`);
    if (isStart) refuseIdleStart(addressed.map((message) => changes.get(message)?.problems[0]));

    const mayChangeAll = isStart || requests.hasTimedOut;
    for (const change of changes.values()) change.take();
    for (const { requested } of faulty)
      requests.of(requested).fault = fault?.cycles === undefined ? fault?.kind : undefined;
    if (isStart) {
      const named = topic === undefined ? undefined : addressed.map(({ requested }) => requested);
      requests.setRunning({ isRunning: true, turn: startTurn }, named);
    }
    if (values || isStart) this.timeout.feed();
    this.runner.change(
      [
        ...[...changes.keys()].map((message) => this.contentOf(message)),
        ...faulty.map(({ plan }) => ({ key: plan.key, fault })),
        ...(mayChangeAll ? this.messages.map((message) => this.stateOf(message)) : []),
      ],
      this.timeout.timeLeft,
    );
  }

  /** A start is the flow's word that a message may go on without values whose signals are gone. */
  private prepare(
    values: Map<CyclicMessage, Record<string, unknown>>,
    started: readonly CyclicMessage[],
  ): Map<CyclicMessage, ValueChange> {
    const held = new Set(started.filter(({ encoded }) => encoded.hasProblems));
    return new Map(
      [...new Set([...values.keys(), ...held])].map((message) => [
        message,
        message.encoded.prepare(values.get(message) ?? {}, { dropsLost: held.has(message) }),
      ]),
    );
  }

  /** Its runner is not its own to close. */
  close(): void {
    this.table = undefined;
    this.timeout.close();
  }

  private timeOut(error: CanError): void {
    if (this.timeout.action === "defaults") this.forgetValues();
    this.runner.change(this.messages.map((message) => this.contentOf(message)));
    this.events.error(error);
  }

  private forgetValues(): void {
    this.requests.messages.forgetValues();
    for (const message of this.messages) message.encodeAgain();
  }

  private isSent(message: CyclicMessage): boolean {
    const isTimedOut = this.requests.hasTimedOut && this.timeout.action === "stop";
    const isAllowed = this.requests.isRunning(message.requested) && this.bridging?.has(message) !== false;
    return isAllowed && !isTimedOut && !message.encoded.hasProblems && message.waitingFor.length === 0;
  }

  private stateOf(message: CyclicMessage): TaskChange {
    return { key: message.plan.key, isRunning: this.isSent(message) };
  }

  private contentOf(message: CyclicMessage): TaskChange {
    return { ...this.stateOf(message), frames: message.encoded.frames };
  }
}

/** A start after which nothing would be sent must not pass for a success. */
function refuseIdleStart(problems: (CanError | undefined)[]): void {
  const [first] = problems;
  if (first && problems.every(Boolean)) throw first;
}
