import type { MessageDescription, SignalDescription } from "../signals/description/description";
import { idKeyOf } from "../signals/description/message-id";
import { toValue } from "../signals/plan/raw";
import { planSignal } from "../signals/plan/signal-plan";
import type { Latest } from "../readings/latest";

/** Frames that were on their way at a write still have the value from before it. They are through by this time. */
const SETTLING_MS = 100;
const FLOAT_ERROR = 1e-6;

interface Written {
  value: number;
  /** When it was handed on. Only frames after that can overrule it. */
  at: number;
  /** What the bus and the register had before it. */
  replaced: (number | undefined)[];
  settledAt: number;
  /** A bus that has been replaced since had a newer value. */
  isOverruled?: boolean;
}

/** The signal in the last frame that had it. */
interface Carried {
  /** Undefined for "not available". */
  value: number | undefined;
  at: number;
  isOwn: boolean;
  isStale: boolean;
}

function startValueOf(signal: SignalDescription): number {
  const plan = planSignal(signal);
  return Number(toValue(plan, plan.start ?? 0));
}

/** Whether a frame that is made from `given` has the value `carried`. */
function isRoundedTo(signal: SignalDescription, given?: number, carried?: number): boolean {
  if (given === undefined || carried === undefined) return false;
  const plan = planSignal(signal);
  const isFloat = plan.kind === "float" || plan.kind === "double";
  const step = Math.abs(Number(toValue(plan, 1)) - Number(toValue(plan, 0)));
  return Math.abs(given - carried) <= (isFloat ? Math.abs(given) * FLOAT_ERROR : step * (0.5 + FLOAT_ERROR));
}

/**
 * What a writable register holds: the last write, or the last frame if that came later. What the bus said goes
 * stale, and what we have told it does not. It outlives versions of the database, and buses.
 */
export class SetPoint {
  private written: Written | undefined;
  /** `heardAt` is the time of the received frame before it. Their order is surer than their times. */
  private sent: { value: number; at: number; heardAt: number } | undefined;

  /** `latest` is replaced at each version of the database. */
  constructor(public latest: Latest) {}

  get writtenValue(): number | undefined {
    return this.written?.value;
  }

  isIn(message: MessageDescription): boolean {
    const own = this.latest.message;
    return own.name === message.name && idKeyOf(own) === idKeyOf(message);
  }

  /** Undefined if it is stale. */
  valueAt(now: number): number | undefined {
    const { written } = this;
    const carried = this.carriedAt(now);
    if (written && this.stands(written, carried, now)) return written.value;
    if (carried) return carried.isStale ? undefined : carried.value;
    return written ? undefined : startValueOf(this.latest.signal);
  }

  /** For a write that is being handed on. It returns the function to call once that has succeeded. */
  beginWrite(value: number, at: number): (now: number) => void {
    const replaced = [this.carriedAt(at)?.value, this.written?.value];
    return (now) => {
      this.written = { value, at, replaced, settledAt: now + SETTLING_MS };
    };
  }

  /** For a frame of our own that the bus does not hand back as received. */
  noteSent(value: number, at: number): void {
    this.sent = { value, at, heardAt: this.latest.heardAt };
  }

  /** The next bus has a clock of its own, and none of this one's frames. */
  leaveBus(): void {
    const { written } = this;
    if (written) {
      const isOverruled = !this.stands(written, this.carriedAt(Infinity), Infinity);
      this.written = { ...written, at: -Infinity, settledAt: -Infinity, isOverruled };
    }
    this.sent = undefined;
  }

  private stands(written: Written, carried: Carried | undefined, now: number): boolean {
    if (!carried) return !written.isOverruled;
    const carries = (value?: number): boolean => isRoundedTo(this.latest.signal, value, carried.value);
    if (carried.at <= written.at || (carried.isOwn && carries(written.value))) return true;
    return now < written.settledAt && written.replaced.some(carries);
  }

  private carriedAt(now: number): Carried | undefined {
    const { latest, sent } = this;
    if (sent && sent.heardAt >= latest.heardAt) return { ...sent, isOwn: true, isStale: false };
    if (latest.value === undefined) return undefined;
    return {
      value: latest.value === null ? undefined : Number(latest.value),
      at: latest.heardAt,
      isOwn: latest.reading?.frame.echo === true,
      isStale: latest.valueAt(now) === null,
    };
  }
}
