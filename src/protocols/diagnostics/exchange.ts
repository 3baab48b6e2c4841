import { formatId } from "../../frame/frame";
import { isFunctional, keyOfId } from "../isotp/ids";
import type { BrokenTransfer, Origin, WholeMessage } from "../parts/transfer";
import { isSuppressed, POSITIVE, relationOf } from "./matching";
import { explainSilence, type Ids } from "./silence";

/** All in milliseconds. */
export interface Timeouts {
  /** From the request's last frame to the answer's first (P2). */
  timeout: number;
  /** After each "response pending" (P2*). */
  pendingTimeout: number;
  /** For one request, however often the ECU asks for more time. */
  overallTimeout: number;
  /** For further ECUs, after one has answered a request to all. */
  collect: number;
}

export type DiagnosticReply =
  /** An answer or a refusal. */
  | { outcome: "response"; message: WholeMessage }
  | { outcome: "suppressed" }
  | { outcome: "timeout" | "broken"; text: string; ecu?: string };

/** An ECU that has asked for more time. "Response pending" names only the service, so it may be another tester's. */
interface Delay {
  ecu: string;
  until: number;
  /** False once it has answered another request of this service, which is then what it wanted the time for. */
  isForUs: boolean;
  /** The end of the wait after the first such answer. Further ones do not move it. */
  lastChance?: number;
}

function nameOf({ id, ext }: Origin): string {
  return formatId(id, ext);
}

/** What has come of one request since it was sent, and how long to wait for more. */
export class Exchange {
  private quietAt: number;
  private readonly endsAt: number;
  private readonly isFunctional: boolean;
  /** The ECUs whose outcome has been told. Each counts once. */
  private readonly settled = new Set<number>();
  private readonly delays = new Map<number, Delay>();
  private foreign: Buffer | undefined;

  constructor(
    private readonly request: Buffer,
    private readonly ids: Ids,
    private readonly timeouts: Timeouts,
    private readonly reply: (reply: DiagnosticReply) => void,
    now: number,
  ) {
    this.isFunctional = isFunctional(ids.tx);
    this.quietAt = now + timeouts.timeout;
    this.endsAt = now + Math.max(timeouts.overallTimeout, timeouts.timeout);
  }

  get isOver(): boolean {
    return this.settled.size > 0 && !this.isFunctional;
  }

  awaits(ecu: Origin): boolean {
    return !this.isOver && !this.settled.has(keyOfId(ecu));
  }

  /** An answer to this request that is arriving has timers of its own. */
  deadline(arriving: readonly { origin: Origin; start: Buffer }[] = []): number {
    if (this.isOver) return this.quietAt;
    if (arriving.some(({ origin, start }) => this.awaits(origin) && relationOf(this.request, start)))
      return this.endsAt;
    const untils = [...this.delays.values()].map(({ until }) => until);
    const quietAt = untils.length > 0 && !this.isFunctional ? 0 : this.quietAt;
    return Math.min(this.endsAt, Math.max(quietAt, ...untils));
  }

  take(message: WholeMessage, now: number): void {
    if (!this.awaits(message)) return;
    const relation = relationOf(this.request, message.data);
    if (!relation) this.takeForeign(message, now);
    else if (relation === "pending") this.takePending(message, now);
    else this.settle(message, { outcome: "response", message }, now);
  }

  takeBroken(broken: BrokenTransfer, start: Buffer | undefined, now: number): void {
    const isForeign = !start || (start.length > 0 && !relationOf(this.request, start));
    if (isForeign || !this.awaits(broken)) return;
    // After an interruption, the ECU's next message is on its way. That too must begin in time.
    if (broken.reason === "interrupted" && now <= this.deadline()) return;
    this.settle(broken, { outcome: "broken", text: broken.text, ecu: nameOf(broken) }, now);
  }

  /** At the deadline. */
  conclude(): void {
    const { timeout, pendingTimeout, overallTimeout } = this.timeouts;
    const pending = [...this.delays.values()].filter(({ isForUs }) => isForUs);
    for (const { ecu, until } of pending) {
      const text =
        until > this.endsAt
          ? `No answer on ${ecu} within the overall limit of ${overallTimeout} ms: the ECU kept asking for more time`
          : `No answer on ${ecu} within ${pendingTimeout} ms after the ECU asked for more time`;
      this.reply({ outcome: "timeout", text, ecu });
    }
    if (this.settled.size > 0 || pending.length > 0) return;
    if (isSuppressed(this.request)) return this.reply({ outcome: "suppressed" });
    this.reply({ outcome: "timeout", text: explainSilence(this.ids, this.request, timeout, this.foreign) });
  }

  private takePending(ecu: Origin, now: number): void {
    const earlier = this.delays.get(keyOfId(ecu));
    if (earlier && !earlier.isForUs && now > earlier.until) return;
    const until = now + this.timeouts.pendingTimeout;
    this.delays.set(keyOfId(ecu), { ...earlier, ecu: nameOf(ecu), until, isForUs: true });
  }

  private takeForeign(message: WholeMessage, now: number): void {
    this.foreign = message.data;
    const delay = this.delays.get(keyOfId(message));
    if (!delay || message.data[0] !== (this.request[0] ?? 0) + POSITIVE) return;
    // Our request may have waited behind that one, so the ECU gets the usual time once more.
    delay.lastChance ??= now + this.timeouts.timeout;
    delay.until = delay.lastChance;
    delay.isForUs = false;
  }

  private settle(ecu: Origin, reply: DiagnosticReply, now: number): void {
    this.delays.delete(keyOfId(ecu));
    this.settled.add(keyOfId(ecu));
    this.quietAt = now + (this.isFunctional ? this.timeouts.collect : 0);
    this.reply(reply);
  }
}
