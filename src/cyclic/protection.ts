import { CanError, show } from "../base/errors";
import { readSettings } from "../base/setting-declarations";
import type { Settings } from "../base/settings";
import type { MessageDescription, SignalDescription } from "../signals/description/description";
import {
  bitsNeeded,
  type Field,
  piecesOf,
  readBits,
  signalField,
  wordBytes,
  writeBytes,
} from "../signals/plan/field";
import { requireSignal } from "../signals/selection";
import { planSignal } from "../signals/plan/signal-plan";
import { type Checksum, checksumOf } from "./checksums";
import { PROTECTION_SETTINGS } from "./protection-settings";

export interface Mismatch {
  expected: number | undefined;
  actual: number | undefined;
}

function payloadField(startBit: number, bitLength: number): Field {
  return signalField({ name: "", startBit, bitLength, endian: "little" });
}

function chosenSignal(
  message: MessageDescription,
  settings: Settings,
  key: string,
  name: string,
): SignalDescription | undefined {
  if (name === "") return undefined;
  const signal = requireSignal(message, name);
  const isMultiplexed = Object.keys(signal.multiplex ?? {}).length > 0;
  if (isMultiplexed || signal.source === "frameId" || signal.bitLength > 32) {
    throw settings.invalid(key, "a signal of up to 32 bits that is in the data of every frame");
  }
  return signal;
}

/** The signal's maximum if that is believable: files often give a counter a range such as [0|1]. */
function highestCount(signal: SignalDescription): number {
  const full = 2 ** signal.bitLength - 1;
  const stated = Number(planSignal(signal).range?.max ?? full);
  return stated > full / 2 && stated < full ? stated : full;
}

function checksumFieldOf(
  signal: SignalDescription | undefined,
  { wholeBytes }: Checksum,
  settings: Settings,
): Field {
  // Only a profile can do without a signal.
  if (!signal) return payloadField(0, (wholeBytes ?? 1) * 8);
  const field = signalField(signal);
  if (!wholeBytes) return field;
  if (field.lowShift !== 0 || field.bitLength !== wholeBytes * 8) {
    throw settings.invalid(
      "checksum",
      `a signal of exactly ${wholeBytes === 1 ? "one whole byte" : "two whole bytes"}`,
    );
  }
  return payloadField(Math.min(...piecesOf(field).map(({ byte }) => byte)) * 8, field.bitLength);
}

/** A message's rolling counter and checksum, either of which may be absent. */
export class Protection {
  /** The signals that it writes: all that it needs of the message. */
  readonly signals: SignalDescription[];
  private readonly counter: { field: Field; max: number } | undefined;
  private readonly checksum: { field: Field; method: Checksum } | undefined;
  private readonly size: number;

  constructor(message: MessageDescription, settings: Settings) {
    const chosen = readSettings(PROTECTION_SETTINGS, settings);
    const counterSignal = chosenSignal(message, settings, "counter", chosen.counter);
    const checksumSignal = chosenSignal(message, settings, "checksum", chosen.checksum);
    this.signals = [counterSignal, checksumSignal].filter((signal) => signal !== undefined);
    const method = checksumOf(chosen);
    this.checksum = method && { field: checksumFieldOf(checksumSignal, method, settings), method };
    this.size = message.size;

    const standard = method?.counter;
    if (standard && this.checksum) {
      const field = counterSignal
        ? signalField(counterSignal)
        : payloadField(bitsNeeded(this.checksum.field), standard.bitLength);
      if (field.bitLength !== standard.bitLength)
        throw settings.invalid("counter", `a signal of ${standard.bitLength} bits in this profile`);
      this.counter = { field, max: standard.max };
    } else if (counterSignal) {
      const max = chosen.counterMax ?? highestCount(counterSignal);
      const full = 2 ** counterSignal.bitLength - 1;
      if (max > full) throw settings.invalid("counterMax", `a number from 1 to ${full}`);
      this.counter = { field: signalField(counterSignal), max };
    }
    if (this.fields.some((field) => bitsNeeded(field) > this.size * 8)) {
      throw new CanError(
        "CAN_INVALID_SETTING",
        `The counter and checksum do not fit the ${this.size} bytes of ${show(message.name)}`,
      );
    }
  }

  /** The bits that it writes. */
  get fields(): Field[] {
    return [this.counter?.field, this.checksum?.field, this.nibbleField].filter(
      (field) => field !== undefined,
    );
  }

  get hasCounter(): boolean {
    return this.counter !== undefined;
  }

  get hasChecksum(): boolean {
    return this.checksum !== undefined;
  }

  private get nibbleField(): Field | undefined {
    return this.checksum?.method.idNibble === undefined
      ? undefined
      : payloadField(bitsNeeded(this.checksum.field) + 4, 4);
  }

  nextCount(count: number): number {
    return count >= (this.counter?.max ?? 0) ? 0 : count + 1;
  }

  /** Undefined if there is no counter, or the data is too short to hold it. */
  readCount(data: Buffer): number | undefined {
    return this.counter && bitsNeeded(this.counter.field) <= data.length * 8
      ? readBits(this.counter.field, data)
      : undefined;
  }

  /** Writes the counter, and then the checksum or, on purpose, a wrong one. */
  apply(data: Buffer, count: number, spoilsChecksum = false): void {
    const { counter, checksum, nibbleField } = this;
    if (counter) writeBytes(counter.field, wordBytes(count), data);
    if (!checksum) return;
    if (nibbleField) writeBytes(nibbleField, wordBytes(checksum.method.idNibble ?? 0), data);
    const { field, method } = checksum;
    const start = field.lowByte;
    let covered: Buffer;
    if (method.wholeBytes) {
      covered = Buffer.concat([data.subarray(0, start), data.subarray(start + method.wholeBytes, this.size)]);
    } else {
      writeBytes(field, wordBytes(0), data);
      covered = data.subarray(0, this.size);
    }
    const value = method.calculate(covered, count);
    writeBytes(field, wordBytes((spoilsChecksum ? ~value : value) >>> 0), data);
  }

  /** Undefined if the checksum is right, or there is none. */
  checksumMismatch(data: Buffer): Mismatch | undefined {
    if (!this.checksum) return undefined;
    if (data.length < this.size) return { expected: undefined, actual: undefined };
    const proper = Buffer.from(data);
    this.apply(proper, this.readCount(data) ?? 0);
    return proper.equals(data)
      ? undefined
      : { expected: readBits(this.checksum.field, proper), actual: readBits(this.checksum.field, data) };
  }
}
