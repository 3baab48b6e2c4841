import { attempt, CanError, orError, show } from "../base/errors";
import { setOwn } from "../base/records";
import type { CanFrame } from "../frame/frame";
import { MessageCodec } from "../signals/codec/message-codec";
import type { MessageDescription } from "../signals/description/description";
import { idKeyOf } from "../signals/description/message-id";
import type { FrameProcessor } from "../signals/frame-processor";
import { toValue } from "../signals/plan/raw";
import { planSignal } from "../signals/plan/signal-plan";
import { SignalFinder } from "../signals/selection";
import type { Latest, LatestValues } from "./latest-values";
import { type RegisterRow, wordsOf } from "./register-table";
import { fromWords, toWords } from "./register-words";

/** A Modbus exception, with the error behind it where the flow should know of one. */
export class Refusal {
  constructor(
    readonly exception: string,
    readonly error?: Error,
  ) {}
}

/** The last accepted write to each signal, by its path. It outlives versions of the database. */
export type Written = Map<string, { value: number; at: number }>;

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

function startValueOf({ signal }: Latest): number {
  const plan = planSignal(signal);
  return Number(toValue(plan, plan.start ?? 0));
}

/** Signals as registers, under one version of the database. */
export class RegisterMap {
  /** For rows that cannot be used. The others still work. */
  readonly problems: CanError[] = [];
  private readonly byAddress = new Map<number, Register>();

  constructor(
    private readonly processor: FrameProcessor,
    rows: readonly RegisterRow[],
    readonly values: LatestValues,
    private readonly written: Written,
  ) {
    const finder = new SignalFinder(processor);
    for (const row of rows) {
      const found = attempt(this.problems, () => findNumeric(finder, row.signal));
      const register = { row, latest: found && values.follow(found) };
      for (let word = 0; word < wordsOf(row.type); word++) this.byAddress.set(row.address + word, register);
    }
  }

  read(address: number, quantity: number, now: number): number[] | Refusal {
    const registers = this.registersAt(address, quantity);
    if (!registers) return BAD_ADDRESS;
    const words: number[] = [];
    for (const { row, latest } of registers) {
      if (!latest) return UNUSABLE;
      const value = this.valueOf(row, latest, now);
      if (value === undefined) return STALE;
      const own = toWords(row, value);
      if (!own) return new Refusal(UNUSABLE.exception, tooLarge(row, value));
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
    for (const { name } of message.signals) {
      const earlier = this.written.get(`${topic}/${name}`);
      if (earlier) setOwn(defaults, name, earlier.value);
    }
    return this.processor.encode(topic, values, { defaults });
  }

  accept({ topic, values }: Write, at: number): void {
    for (const [name, value] of Object.entries(values)) this.written.set(`${topic}/${name}`, { value, at });
  }

  /** Undefined if one of the addresses has none. */
  private registersAt(address: number, quantity: number): Register[] | undefined {
    const found = Array.from({ length: quantity }, (_, index) => this.byAddress.get(address + index));
    return found.every((register) => register !== undefined) ? [...new Set(found)] : undefined;
  }

  /** A writable register is a set point: it keeps what was written, until the bus says something newer. */
  private valueOf(row: RegisterRow, latest: Latest, now: number): number | undefined {
    const fresh = latest.valueAt(now);
    const heard = fresh === null ? undefined : Number(fresh);
    if (!row.writable) return heard;
    const written =
      this.written.get(latest.path) ?? this.written.get(`${idKeyOf(latest.message)}/${latest.signal.name}`);
    if (written) return latest.heardAt > written.at ? (heard ?? written.value) : written.value;
    return latest.value === undefined ? startValueOf(latest) : heard;
  }
}

function tooLarge({ signal, scale, type, address }: RegisterRow, value: number): CanError {
  const cause = `${signal} is ${value}. Times ${scale}, that does not fit the ${type} at register ${address}`;
  return new CanError("CAN_VALUE_TOO_LARGE", cause, { name: signal });
}
