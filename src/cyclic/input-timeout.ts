import type { Clock } from "../base/clock";
import { CanError } from "../base/errors";
import type { FlowRequests } from "./requested/flow-requests";
import { whenOverdue } from "../base/deadline";
import type { SenderSettings } from "./settings";

export interface TimeoutSubject {
  /** With nothing to send, silence is no fault. */
  isArmed(): boolean;
  timeOut(error: CanError): void;
}

/**
 * The dead man's switch of a cyclic sender. The runner is given the same deadline and enforces it by itself,
 * so this side only has to tell the flow, and may do that late.
 */
export class InputTimeout {
  readonly action: "stop" | "defaults" | undefined;
  private readonly limit: number | undefined;
  private readonly waitsForValues: boolean;
  private cancel: (() => void) | undefined;

  constructor(
    settings: SenderSettings,
    private readonly requests: FlowRequests,
    private readonly clock: Clock,
    private readonly subject: TimeoutSubject,
  ) {
    this.limit = settings.inputTimeout || undefined;
    this.waitsForValues = settings.waitForValues;
    this.action = this.limit === undefined ? undefined : settings.onTimeout;
  }

  /** Milliseconds for which the given values may still be sent. Undefined while there is no deadline. */
  get timeLeft(): number | undefined {
    return this.dueAt === Infinity ? undefined : this.dueAt - this.clock.now();
  }

  get error(): CanError {
    const fallback = this.waitsForValues
      ? "only the values in the node's rows are sent"
      : "the start values are sent";
    const result = this.action === "stop" ? "sending has stopped" : fallback;
    return new CanError(
      "CAN_INPUT_TIMEOUT",
      `No values came for ${this.limit} ms (the input timeout), so ${result} until new ones come`,
    );
  }

  private get dueAt(): number {
    return (this.requests.heardAt ?? Infinity) + (this.limit ?? Infinity);
  }

  /** For a controller that never comes, the time runs from when frames can first go. */
  begin(): void {
    if (this.requests.heardAt === undefined) this.feed();
  }

  feed(): void {
    this.requests.heardAt = this.clock.now();
    this.requests.hasTimedOut = false;
    this.check();
  }

  /** To be called before each command too: after a stall, the deadline may have passed before the timer runs. */
  check(): void {
    if (this.requests.hasTimedOut || this.dueAt === Infinity) return;
    if (this.clock.now() < this.dueAt) {
      this.cancel ??= whenOverdue(this.clock, () => this.dueAt, this.expire);
    } else if (this.subject.isArmed()) {
      this.requests.hasTimedOut = true;
      this.subject.timeOut(this.error);
    }
  }

  private readonly expire = (): void => {
    this.cancel = undefined;
    this.check();
  };

  /** No time runs until it is begun again. */
  reset(): void {
    this.close();
    this.requests.heardAt = undefined;
    this.requests.hasTimedOut = false;
  }

  close(): void {
    this.cancel?.();
    this.cancel = undefined;
  }
}
