import { CanError, show } from "../base/errors";
import { setOwn } from "../base/records";
import type { CanFrame } from "../frame/frame";
import { isActive, rawInFrame } from "../signals/codec/decode-general";
import type { MessageDescription, SignalDescription } from "../signals/description/description";
import { isHeld, planMessage } from "../signals/plan/message-plan";
import { toValue } from "../signals/plan/raw";
import type { Raw, SignalPlan } from "../signals/plan/signal-plan";

/** Of one message. J1939 has 254 addresses, and an id that holds a counter would bring new senders for ever. */
export const MOST_SENDERS = 256;

const SOURCE = "source";
/** In a sender's name, for a signal that the frame is too short for, or that is on another page. */
const ABSENT = "x";

export interface SenderPart {
  /** "source" for the J1939 address, or else a signal's. */
  name: string;
  value: number | undefined;
  /** Bits of the id can be a counter or a value too, so these tell senders apart only where the user asks. */
  isInId: boolean;
}

/** Who sent a message: its J1939 source, the signals in its id, and its key signals. */
export class Sender {
  /** Such as "4-1". It is empty if the message has nothing that tells senders apart. */
  readonly name: string;
  /** The frame held all of its parts. */
  readonly isWhole: boolean;
  readonly parts: readonly SenderPart[];

  /** `source` is the J1939 address. */
  constructor(
    readonly source: number | undefined,
    signals: readonly SenderPart[],
  ) {
    const parts =
      source === undefined ? signals : [{ name: SOURCE, value: source, isInId: false }, ...signals];
    this.parts = parts;
    this.isWhole = parts.every(({ value }) => value !== undefined);
    this.name = parts.map(({ value }) => value ?? ABSENT).join("-");
  }

  /** Such as `{ source: 4, Instance: 1 }`. */
  toRecord(): Record<string, number> {
    const record: Record<string, number> = {};
    for (const { name, value } of this.parts) if (value !== undefined) setOwn(record, name, value);
    return record;
  }

  /** Such as "source=4, Instance=1", as `readSenderChoice` takes it. */
  toString(): string {
    return this.parts
      .flatMap(({ name, value }) => (value === undefined ? [] : `${name}=${value}`))
      .join(", ");
  }

  /** Such as "Engine@4-1". */
  qualify(name: string): string {
    return this.name === "" ? name : `${name}@${this.name}`;
  }

  /** Whether its address or a key shows that it is another device. */
  differsFrom(other: Sender): boolean {
    if (other === this) return false;
    return this.parts.some(({ name, value, isInId }) => {
      const others = other.partValue(name);
      return !isInId && value !== undefined && others !== undefined && value !== others;
    });
  }

  isChosenBy(choice: SenderChoice): boolean {
    for (const [name, value] of choice) if (this.partValue(name) !== value) return false;
    return true;
  }

  private partValue(name: string): number | undefined {
    return this.parts.find((part) => part.name === name)?.value;
  }
}

export const ANYONE = new Sender(undefined, []);

function tellsSender({ source, key, format }: SignalDescription): boolean {
  return key === true || (source === "frameId" && format !== "ascii");
}

export function hasKeys({ signals }: MessageDescription): boolean {
  return signals.some(({ key, source }) => key === true && source !== "frameId");
}

/** Finds the sender in the frames of one message. */
export class SenderFinder {
  private readonly hasKeys: boolean;
  private readonly signals: SignalPlan[] = [];
  private readonly selectors: SignalPlan[] = [];
  private readonly known = new Map<number | string, Sender>();

  constructor(message: MessageDescription) {
    const telling = message.signals.filter(tellsSender);
    this.hasKeys = hasKeys(message);
    if (telling.length === 0) return;
    const { signals } = planMessage(message, undefined);
    this.signals = telling.flatMap((signal) => signals.filter(({ description }) => description === signal));
    if (telling.some(({ multiplex }) => multiplex))
      this.selectors = signals.filter((each) => each.isSelector);
  }

  senderOf(frame: CanFrame, isJ1939: boolean): Sender {
    if (!isJ1939 && this.signals.length === 0) return ANYONE;
    const id = isJ1939 ? ~frame.id : frame.id;
    const identity = this.hasKeys || this.selectors.length > 0 ? `${id},${this.rawsIn(frame).join()}` : id;
    let sender = this.known.get(identity);
    if (sender) return sender;
    if (this.known.size >= MOST_SENDERS) this.known.clear();
    sender = new Sender(isJ1939 ? frame.id & 0xff : undefined, this.partsOf(frame));
    this.known.set(identity, sender);
    return sender;
  }

  private rawsIn(frame: CanFrame): (Raw | undefined)[] {
    const selected = new Map<SignalPlan, Raw>();
    const rawOf = (signal: SignalPlan): Raw | undefined =>
      isHeld(signal, frame.data.length, frame.ext) && isActive(signal, selected)
        ? rawInFrame(signal, frame)
        : undefined;
    for (const selector of this.selectors) {
      const raw = rawOf(selector);
      if (raw !== undefined) selected.set(selector, raw);
    }
    return this.signals.map(rawOf);
  }

  private partsOf(frame: CanFrame): SenderPart[] {
    const raws = this.rawsIn(frame);
    return this.signals.map((signal, index) => {
      const raw = raws[index];
      const value = raw === undefined ? undefined : Number(toValue(signal, raw));
      return { name: signal.name, value, isInId: signal.description.key !== true };
    });
  }
}

/** The values that some parts of a sender must have. An empty choice takes every sender. */
export type SenderChoice = ReadonlyMap<string, number>;

/** From a text such as "Instance=1" or "source=4, Instance=1". The sender's name, such as "4-1", will do too. */
export function readSenderChoice(message: MessageDescription, text: string): SenderChoice {
  const choice = new Map<string, number>();
  if (text.trim() === "") return choice;
  const names = message.signals.filter(tellsSender).map(({ name }) => name);
  if (message.j1939) names.unshift(SOURCE);
  const refuse = (advice: string): CanError =>
    new CanError("CAN_INVALID_SETTING", `${show(text)} is no sender of ${show(message.name)}. ${advice}`, {
      summary: "Wrong sender",
    });
  if (names.length === 0)
    throw refuse("Nothing tells its senders apart. Mark a signal as a key in the database");
  const numbers = text.trim().replace(/^@/, "").split("-");
  if (numbers.length === names.length && numbers.every((each) => /^\d+$/.test(each)))
    return new Map(names.map((name, index) => [name, Number(numbers[index])]));
  for (const item of text.split(",")) {
    const at = item.lastIndexOf("=");
    const name = at < 0 && names.length === 1 ? (names[0] ?? "") : item.slice(0, Math.max(at, 0)).trim();
    const digits = item.slice(at + 1).trim();
    const value = digits === "" ? NaN : Number(digits);
    if (!names.includes(name) || !Number.isFinite(value) || choice.has(name))
      throw refuse(`Write it as in ${show(names.map((each) => `${each}=1`).join(", "))}`);
    choice.set(name, value);
  }
  return choice;
}

export function tooManySenders({ name }: MessageDescription): string {
  return `${name} has more than ${MOST_SENDERS} senders, and the further ones are left out. If its id or its key holds a counter, take its senders together`;
}

/** Whether two versions of a message give its senders the same names. */
export function haveSameSenders(one: MessageDescription, other: MessageDescription): boolean {
  const layoutOf = ({ j1939 = false, signals }: MessageDescription): string =>
    JSON.stringify([j1939, signals.filter(tellsSender).map(placeAndScaleOf)]);
  return layoutOf(one) === layoutOf(other);
}

function placeAndScaleOf(signal: SignalDescription): unknown[] {
  const { source, startBit, bitLength, endian, format, factor, offset, scaling } = signal;
  return [source, startBit, bitLength, endian, format, factor, offset, scaling];
}
