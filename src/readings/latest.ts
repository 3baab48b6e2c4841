import type { MessageDescription, SignalDescription, SignalValue } from "../signals/description/description";
import type { Reading } from "./reading";
import type { Sender } from "./senders";

/** What was last heard of one signal. */
export class Latest {
  /** Null for J1939's "not available", and if the frame was too short. Undefined until it is heard. */
  value: SignalValue | null | undefined;
  reading: Reading | undefined;
  onValue: ((value: SignalValue) => void) | undefined;

  /** `sender` is the one whose values it has, where each sender has a name of its own. */
  constructor(
    readonly message: MessageDescription,
    readonly signal: SignalDescription,
    readonly sender: Sender,
    private readonly lifeMs: number,
  ) {}

  get heardAt(): number {
    return this.reading?.time ?? -Infinity;
  }

  get label(): string | undefined {
    return this.reading?.label(this.signal.name);
  }

  /** Null unless there is a value that is still fresh. */
  valueAt(now: number): SignalValue | null {
    return now - this.heardAt <= this.lifeMs ? (this.value ?? null) : null;
  }

  take(reading: Reading): void {
    const value = reading.value(this.signal.name);
    if (value === undefined) return;
    this.value = value;
    this.reading = reading;
    if (value !== null) this.onValue?.(value);
  }

  takeAbsence(reading: Reading): void {
    this.value = null;
    this.reading = reading;
  }
}
