import { attempt, CanError, orError, show } from "../base/errors";
import { getOwn, setOwn } from "../base/records";
import type { CanFrame } from "../frame/frame";
import type { Latest } from "../readings/latest";
import type { LatestValues } from "../readings/latest-values";
import { readSenderChoice } from "../readings/senders";
import { MessageCodec } from "../signals/codec/message-codec";
import type { MessageDescription } from "../signals/description/description";
import { idKeyOf } from "../signals/description/message-id";
import type { FrameProcessor } from "../signals/frame-processor";
import { planSignal } from "../signals/plan/signal-plan";
import { SignalFinder } from "../signals/selection";
import { type RegisterRow, wordsOf } from "./register-table";
import { fromWords, toWords } from "./register-words";
import { SetPoint } from "./set-point";

/** A Modbus exception, with the error behind it where the flow should know of one. */
export class Refusal {
  constructor(
    readonly exception: string,
    readonly error?: Error,
  ) {}
}

/** By the signal as the rows name it, which no version of the database changes. */
export type SetPoints = Map<string, SetPoint>;

/** What one request writes to one message. */
export interface Write {
  message: MessageDescription;
  /** What `can-encode` and `can-cyclic` know it by. */
  topic: string;
  values: Record<string, number>;
}

interface Register {
  row: RegisterRow;
  /** Undefined if the database does not have the signal. */
  latest: Latest | undefined;
  /** If it is writable. */
  setPoint: SetPoint | undefined;
}

const BAD_ADDRESS = new Refusal("illegalDataAddress");
const STALE = new Refusal("gatewayTargetDeviceFailedToRespond");
/** The cause has been reported when the database loaded. */
export const UNUSABLE = new Refusal("serverDeviceFailure");

function findNumeric(finder: SignalFinder, path: string): ReturnType<SignalFinder["one"]> {
  const found = finder.one(path);
  const { kind } = planSignal(found.signal);
  if (kind !== "ascii" && kind !== "bytes") return found;
  throw new CanError(
    "CAN_INVALID_SETTING",
    `${show(path)} holds text or bytes, and a register holds a number`,
  );
}

/** Signals as registers, under one version of the database. */
export class RegisterMap {
  /** For rows that cannot be used. The others still work. */
  readonly problems: CanError[] = [];
  /** Takes the frames that the bus itself has sent. */
  readonly sentValues: LatestValues;
  private readonly byAddress = new Map<number, Register>();
  /** Rows that name one signal share its set point. */
  private readonly bound = new Map<Latest, SetPoint>();

  constructor(
    private readonly processor: FrameProcessor,
    rows: readonly RegisterRow[],
    readonly values: LatestValues,
    private readonly setPoints: SetPoints,
  ) {
    this.sentValues = values.forOtherFrames();
    const finder = new SignalFinder(processor);
    for (const row of rows) {
      const latest = attempt(this.problems, () => {
        const found = findNumeric(finder, row.signal);
        return values.follow(found, readSenderChoice(found.message, row.sender));
      });
      const register = { row, latest, setPoint: latest && row.writable ? this.bind(row, latest) : undefined };
      for (let word = 0; word < wordsOf(row.type); word++) this.byAddress.set(row.address + word, register);
    }
  }

  read(address: number, quantity: number, now: number): number[] | Refusal {
    const registers = this.registersAt(address, quantity);
    if (!registers) return BAD_ADDRESS;
    const words: number[] = [];
    for (const { row, latest, setPoint } of registers) {
      if (!latest) return UNUSABLE;
      const value = (setPoint ?? latest).valueAt(now);
      if (value === undefined || value === null) return STALE;
      const own = toWords(row, Number(value));
      if (!own) return new Refusal(UNUSABLE.exception, tooLarge(row, Number(value)));
      words.push(...own);
    }
    const skipped = address - (registers[0]?.row.address ?? address);
    return words.slice(skipped, skipped + quantity);
  }

  /** What these words mean. They must be whole values that their signals can take, or nothing is written. */
  interpret(address: number, words: readonly number[]): Write[] | Refusal {
    const registers = this.registersAt(address, words.length);
    const isWhole = registers?.reduce((sum, { row }) => sum + wordsOf(row.type), 0) === words.length;
    if (!isWhole || registers.some(({ row }) => !row.writable)) return BAD_ADDRESS;
    const writes = new Map<MessageDescription, Write>();
    for (const { row, latest } of registers) {
      if (!latest) return UNUSABLE;
      const { message, signal } = latest;
      const value = fromWords(row, words.slice(row.address - address).slice(0, wordsOf(row.type)));
      if (!Number.isFinite(value))
        return new Refusal(
          "illegalDataValue",
          new CanError("CAN_INVALID_VALUE", `${row.signal} cannot be ${value}`),
        );
      const topic = this.processor.findMessages(message.name).length > 1 ? idKeyOf(message) : message.name;
      const write = writes.get(message) ?? { message, topic, values: {} };
      setOwn(write.values, signal.name, value);
      writes.set(message, write);
    }
    for (const { message, values } of writes.values()) {
      const checked = orError(() => new MessageCodec(message, undefined, false).read(values));
      if (checked instanceof CanError) return new Refusal("illegalDataValue", checked);
    }
    return [...writes.values()];
  }

  /** The message's other signals have what was last written to them, or their start values. */
  frameOf({ message, topic, values }: Write): CanFrame {
    const defaults: Record<string, number> = {};
    for (const setPoint of this.setPoints.values()) {
      const { writtenValue, latest } = setPoint;
      const { name } = latest.signal;
      const isHere = setPoint.isIn(message) && message.signals.some((signal) => signal.name === name);
      if (isHere && writtenValue !== undefined) setOwn(defaults, name, writtenValue);
    }
    return this.processor.encode(topic, values, { defaults });
  }

  /** For a write that is being handed on. It returns the function to call once that has succeeded. */
  beginWrite({ message, values }: Write, at: number): (now: number) => void {
    const accepts = [...this.bound].flatMap(([latest, setPoint]) => {
      const value = latest.message === message ? getOwn(values, latest.signal.name) : undefined;
      return value === undefined ? [] : [setPoint.beginWrite(value, at)];
    });
    return (now) => accepts.forEach((accept) => accept(now));
  }

  /** Undefined if one of the addresses has none. */
  private registersAt(address: number, quantity: number): Register[] | undefined {
    const found = Array.from({ length: quantity }, (_, index) => this.byAddress.get(address + index));
    return found.every((register) => register !== undefined) ? [...new Set(found)] : undefined;
  }

  private bind(row: RegisterRow, latest: Latest): SetPoint {
    const earlier = this.setPoints.get(row.signal);
    // Two rows that named one signal may name two in this version.
    const isFree = earlier && ![...this.bound.values()].includes(earlier);
    const setPoint = this.bound.get(latest) ?? (isFree ? earlier : new SetPoint(latest));
    setPoint.latest = latest;
    this.bound.set(latest, setPoint);
    this.setPoints.set(row.signal, setPoint);
    const sent = this.sentValues.follow(latest);
    sent.onValue = (value): void => setPoint.noteSent(Number(value), sent.heardAt);
    return setPoint;
  }
}

function tooLarge({ signal, scale, type, address }: RegisterRow, value: number): CanError {
  const cause = `${signal} is ${value}. Times ${scale}, that does not fit the ${type} at register ${address}`;
  const identity = `${signal} does not fit register ${address}`;
  return new CanError("CAN_VALUE_TOO_LARGE", cause, { name: signal, identity });
}
