import { CanError, reworded, show } from "../../base/errors";
import type { CanFrame } from "../../frame/frame";
import { isRecord, setOwn } from "../../base/records";
import { compileDecoder, compileRangeCheck } from "./decode-compiled";
import {
  type Aspects,
  type Decoder,
  generalDecoder,
  generalRangeCheck,
  type RangeCheck,
  rawInFrame,
} from "./decode-general";
import type { MessageDescription, SignalValue, SignalValues } from "../description/description";
import { compileEncoder, type Encoder } from "./encode-compiled";
import { encodeGeneral, type ReadValue, readValues } from "./encode-general";
import { type Absence, absenceOf } from "./not-available";
import { presentVariant } from "./shared-names";
import type { Field } from "../plan/field";
import { addressedId, type J1939Address } from "../j1939";
import { isHeld, type MessagePlan, planMessage } from "../plan/message-plan";
import type { Raw, SignalPlan } from "../plan/signal-plan";
import { RANGE_MODES, type RangeMode } from "../plan/to-raw";

export interface EncodeOptions {
  /** What to do with a value outside the description's min and max. Default: "error". */
  range?: RangeMode | undefined;
  /** The byte for bits that get no value. Default: the description's. */
  fill?: number | undefined;
  /** Replaces parts of a J1939 message's address. Other messages ignore it. */
  j1939?: Partial<J1939Address> | undefined;
  /** Values for signals that are left out and active. They go before start values. */
  defaults?: Record<string, unknown> | undefined;
  /** One message's last values: they go before `defaults`, and a successful call updates them. */
  kept?: Map<string, SignalValue> | undefined;
}

function isPresent(signal: SignalPlan, frame: CanFrame): boolean {
  const isThere = (each: SignalPlan): boolean => isHeld(each, frame.data.length, frame.ext);
  const rawOf = (selector: SignalPlan): Raw => (isThere(selector) ? rawInFrame(selector, frame) : NaN);
  return isThere(signal) && presentVariant([signal], rawOf) !== undefined;
}

/** Decodes and encodes one message. It plans and compiles on first use, so unused messages cost nothing. */
export class MessageCodec {
  private planned: MessagePlan | undefined;

  // Each of these replaces itself on its first call.
  signals: Decoder<"signals"> = (frame) => (this.signals = this.decoderOf("signals"))(frame);
  labels: Decoder<"labels"> = (frame) => (this.labels = this.decoderOf("labels"))(frame);
  units: Decoder<"units"> = (frame) => (this.units = this.decoderOf("units"))(frame);
  outOfRange: RangeCheck = (frame) => {
    this.outOfRange =
      (this.compile ? compileRangeCheck(this.plan) : undefined) ?? generalRangeCheck(this.plan);
    return this.outOfRange(frame);
  };
  private encodeQuickly: Encoder = (...parameters) => {
    this.encodeQuickly =
      (this.compile ? compileEncoder(this.plan) : undefined) ?? ((): undefined => undefined);
    return this.encodeQuickly(...parameters);
  };

  /** Copied, because descriptions come in many shapes and reading from them is slow. */
  readonly size: number;
  readonly isJ1939: boolean;
  private readonly fill: number;

  constructor(
    readonly description: MessageDescription,
    private readonly uniqueId: Field | undefined,
    private readonly compile: boolean,
  ) {
    this.size = description.size;
    this.isJ1939 = description.j1939 ?? false;
    this.fill = description.fill ?? (this.isJ1939 ? 0xff : 0);
  }

  get plan(): MessagePlan {
    return (this.planned ??= planMessage(this.description, this.uniqueId));
  }

  private decoderOf<Aspect extends keyof Aspects>(aspect: Aspect): Decoder<Aspect> {
    return (
      (this.compile ? compileDecoder(this.plan, aspect) : undefined) ?? generalDecoder(this.plan, aspect)
    );
  }

  /** Those that the frame holds, on its page. */
  signalsIn(frame: CanFrame): SignalPlan[] {
    return this.plan.signals.filter((signal) => isPresent(signal, frame));
  }

  notAvailable(frame: CanFrame, decoded: SignalValues, pgn: number): Record<string, Absence> {
    const absences: Record<string, Absence> = {};
    for (const signal of this.plan.signals) {
      if (!Object.hasOwn(decoded, signal.name)) continue;
      if (signal.description.sharesName && !isPresent(signal, frame)) continue;
      const absence = absenceOf(signal, rawInFrame(signal, frame), pgn);
      if (absence) setOwn(absences, signal.name, absence);
    }
    return absences;
  }

  encode(values: unknown, options: EncodeOptions): CanFrame {
    const { range = "error", fill = this.fill, j1939, defaults, kept } = options;
    if (range !== "error" && !RANGE_MODES.includes(range)) {
      throw new CanError(
        "CAN_INVALID_SETTING",
        `range must be ${RANGE_MODES.join(", ")}, not ${show(range)}`,
      );
    }
    if (typeof fill !== "number" || (fill & 0xff) !== fill) {
      throw new CanError("CAN_INVALID_SETTING", `fill must be a byte (0 to 255), not ${show(fill)}`);
    }
    const { plan } = this;
    try {
      if (!isRecord(values)) {
        throw new CanError(
          "CAN_INVALID_VALUE",
          `expected signal values such as { "Name": 1 }, not ${show(values)}`,
        );
      }
      const frameId = this.isJ1939 && j1939 != null ? addressedId(plan.frameId, j1939) : plan.frameId;
      const frame = kept || defaults ? undefined : this.encodeQuickly(values, range, fill, frameId);
      return frame ?? encodeGeneral(plan, values, { range, fill, frameId, defaults, kept });
    } catch (error) {
      throw this.explained(error);
    }
  }

  /** Checks each value by itself, as `encode` does. */
  read(values: Record<string, unknown>, range: RangeMode = "error"): ReadValue[] {
    const all: ReadValue[] = [];
    try {
      readValues(this.plan, values, range, (read) => all.push(read));
    } catch (error) {
      throw this.explained(error);
    }
    return all;
  }

  private explained(error: unknown): unknown {
    if (!(error instanceof CanError)) return error;
    const name = show(this.description.name);
    return reworded(error, (text) => `Cannot encode ${name}: ${text}`, { cause: error.message });
  }
}
