import { formatId } from "../../frame/frame";
import { keyOfId } from "../isotp/ids";
import type { BrokenTransfer, Origin, WholeMessage } from "../parts/transfer";
import { isSuppressed, relationOf } from "./matching";

/** All in milliseconds. */
export interface Patience {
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

const SHOWN_BYTES = 8;

function nameOf({ id, ext }: Origin): string {
  return formatId(id, ext);
}

/** What has come of one request since it was sent, and how long to wait for more. */
export class Exchange {
  private isAnswered = false;
  private quietAt: number;
  private readonly endsAt: number;
  /** The ECUs that have asked for more time. */
  private readonly pending = new Map<number, { ecu: string; until: number }>();
  private foreign: Buffer | undefined;

  constructor(
    private readonly request: Buffer,
    private readonly isFunctional: boolean,
    private readonly patience: Patience,
    private readonly reply: (reply: DiagnosticReply) => void,
    now: number,
  ) {
    this.quietAt = now + patience.timeout;
    this.endsAt = now + Math.max(patience.overallTimeout, patience.timeout);
  }

  get isOver(): boolean {
    return this.isAnswered && !this.isFunctional;
  }

  /** An answer that is arriving has timers of its own. */
  deadline(isReceiving: boolean): number {
    const untils = [...this.pending.values()].map(({ until }) => until);
    const quietAt = untils.length > 0 && !this.isFunctional ? 0 : this.quietAt;
    return isReceiving ? this.endsAt : Math.min(this.endsAt, Math.max(quietAt, ...untils));
  }

  take(message: WholeMessage, now: number): void {
    const relation = relationOf(this.request, message.data);
    if (!relation) this.foreign = message.data;
    else if (relation !== "pending") this.settle(message, { outcome: "response", message }, now);
    else
      this.pending.set(keyOfId(message), { ecu: nameOf(message), until: now + this.patience.pendingTimeout });
  }

  takeBroken(broken: BrokenTransfer, start: Buffer | undefined, now: number): void {
    const isForeign = !start || (start.length > 0 && !relationOf(this.request, start));
    // After an interruption, the ECU's next message is on its way.
    if (isForeign || broken.reason === "interrupted") return;
    this.settle(broken, { outcome: "broken", text: broken.text, ecu: nameOf(broken) }, now);
  }

  /** At the deadline. */
  conclude(): void {
    const { timeout, pendingTimeout, overallTimeout } = this.patience;
    for (const { ecu, until } of this.pending.values()) {
      const text =
        until > this.endsAt
          ? `No answer within the overall limit of ${overallTimeout} ms: the ECU kept asking for more time`
          : `No answer within ${pendingTimeout} ms after the ECU asked for more time`;
      this.reply({ outcome: "timeout", text, ecu });
    }
    if (this.isAnswered || this.pending.size > 0) return;
    if (isSuppressed(this.request)) return this.reply({ outcome: "suppressed" });
    const shown = this.foreign?.toString("hex", 0, SHOWN_BYTES).toUpperCase();
    const remark = shown ? `. An answer to another request came: ${shown}` : "";
    this.reply({ outcome: "timeout", text: `No answer within ${timeout} ms${remark}` });
  }

  private settle(ecu: Origin, reply: DiagnosticReply, now: number): void {
    this.pending.delete(keyOfId(ecu));
    [this.isAnswered, this.quietAt] = [true, now + this.patience.collect];
    this.reply(reply);
  }
}
