import { setOwn } from "../../base/records";
import { evaluate, isCompilable, literal, underConditions } from "./codegen";
import {
  type Aspects,
  type Decoder,
  generalDecoder,
  generalRangeCheck,
  type RangeCheck,
  rawInFrame,
} from "./decode-general";
import { type Field, piecesOf, slice } from "../plan/field";
import { isHeld, type MessagePlan } from "../plan/message-plan";
import { toValue } from "../plan/raw";
import type { Scale } from "../plan/scale";
import type { SignalPlan } from "../plan/signal-plan";

const WORD = 2 ** 32;

/** An expression for a field of up to 32 bits. */
function wordCode(field: Field, signed: boolean): string {
  const bits = piecesOf(field).map(({ byte, shift, width, position }) => {
    const source = field.inId ? `id >> ${byte * 8 + shift}` : `data[${byte}] >> ${shift}`;
    return `(${source} & ${(1 << width) - 1}) << ${position}`;
  });
  const spare = 32 - field.bitLength;
  if (signed) return `((${bits.join(" | ")}) << ${spare} >> ${spare})`;
  return spare === 0 ? `((${bits.join(" | ")}) >>> 0)` : `(${bits.join(" | ")})`;
}

/** With `asNumber`, a wide signal gives the nearest double, which spares a bigint. */
function rawCode({ kind, field, signed }: SignalPlan, index: number, asNumber = false): string {
  if (kind === "ascii" || kind === "bytes") return `rawInFrame(s${index}, frame)`;
  if (kind === "float") return `(scratch.setInt32(0, ${wordCode(field, true)}), scratch.getFloat32(0))`;
  if (field.bitLength <= 32) return wordCode(field, signed);
  const high = wordCode(slice(field, 32, 32), signed);
  const low = wordCode(slice(field, 0, 32), false);
  if (kind === "integer" || (kind === "wide" && asNumber)) return `(${high} * ${WORD} + ${low})`;
  const getter = kind === "double" ? "getFloat64" : signed ? "getBigInt64" : "getBigUint64";
  return `(scratch.setInt32(0, ${high}), scratch.setInt32(4, ${low}), scratch.${getter}(0))`;
}

function physicalCode({ multiplier, addend, divisor }: Scale, raw: string): string {
  const sum = `(${raw} * ${literal(multiplier)} + ${literal(addend)})`;
  return divisor === 1 ? sum : `${sum} / ${literal(divisor)}`;
}

function storeCode({ name }: SignalPlan, index: number, value: string): string {
  return name in Object.prototype ? `setOwn(this, n${index}, ${value});` : `this[n${index}] = ${value};`;
}

const ASPECT_CODE: Record<keyof Aspects, (signal: SignalPlan, index: number) => string> = {
  signals(signal, index) {
    const { kind, scale, scaled } = signal;
    const raw = rawCode(signal, index, scaled);
    if (kind === "ascii" || kind === "bytes") return storeCode(signal, index, `toValue(s${index}, ${raw})`);
    return storeCode(signal, index, scaled ? physicalCode(scale, raw) : raw);
  },
  labels(signal, index) {
    if (signal.labels.size === 0) return "";
    return `{ const label = s${index}.labels.get(${rawCode(signal, index)}); if (label !== undefined) ${storeCode(signal, index, "label")} }`;
  },
  units: (signal, index) =>
    signal.description.unit ? storeCode(signal, index, `s${index}.description.unit`) : "",
};

/** Straight-line code for the signals that a frame of the message's size holds, and the test for any other frame. */
function straightCode(
  plan: MessagePlan,
  codeOf: (signal: SignalPlan, index: number) => string,
): { signals: SignalPlan[]; body: string; isOtherFrame: string } {
  const { size } = plan.description;
  const signals = plan.signals.filter((signal) => isHeld(signal, size, true));
  const guards = [`frame.data.length ${signals.length < plan.signals.length ? "!==" : "<"} ${literal(size)}`];
  if (signals.some((signal) => !isHeld(signal, size, false))) guards.push("!frame.ext");
  const body = underConditions(
    signals,
    (signal, index) =>
      (signal.isSelector ? `r${index} = ${rawCode(signal, index)}; ` : "") + codeOf(signal, index),
  );
  return { signals, body, isOtherFrame: guards.join(" || ") };
}

/** Many messages have no labels, units or ranges. They share one function, which stays in the processor's cache. */
function isIdle({ signals }: MessagePlan, codeOf: (signal: SignalPlan, index: number) => string): boolean {
  return signals.every((signal, index) => codeOf(signal, index) === "");
}

const noValues = (): Record<string, never> => ({});
const noNames = (): string[] => [];

/** It hands frames of other sizes to the general path. */
export function compileDecoder<Aspect extends keyof Aspects>(
  plan: MessagePlan,
  aspect: Aspect,
): Decoder<Aspect> | undefined {
  if (!isCompilable(plan)) return undefined;
  if (isIdle(plan, ASPECT_CODE[aspect])) return noValues;
  const { signals, body, isOtherFrame } = straightCode(plan, ASPECT_CODE[aspect]);
  // A constructor gives all results one shape with no name in the source; computed keys are half as fast.
  const source = `
    function Result(frame, data, id) {
      ${body}
    }
    Result.prototype = Object.prototype;
    return (frame) => ${isOtherFrame} ? general(frame) : new Result(frame, frame.data, frame.id);`;
  const helpers = { general: generalDecoder(plan, aspect), rawInFrame, toValue, setOwn };
  return evaluate(source, signals, helpers) as Decoder<Aspect> | undefined;
}

function rangeCode(signal: SignalPlan, index: number): string {
  const { kind, range, capacity } = signal;
  const isInteger = kind === "integer" || kind === "wide";
  if (!range || (isInteger && range.min <= capacity.min && range.max >= capacity.max)) return "";
  const isInside = `raw >= ${literal(range.min)} && raw <= ${literal(range.max)}`;
  return `{ const raw = ${rawCode(signal, index)}; if (!(${isInside}) && !s${index}.labels.has(raw)) names.push(n${index}); }`;
}

export function compileRangeCheck(plan: MessagePlan): RangeCheck | undefined {
  if (!isCompilable(plan)) return undefined;
  if (isIdle(plan, rangeCode)) return noNames;
  const { signals, body, isOtherFrame } = straightCode(plan, rangeCode);
  const source = `return (frame) => {
      if (${isOtherFrame}) return general(frame);
      const data = frame.data, id = frame.id, names = [];
      ${body}
      return names;
    };`;
  return evaluate(source, signals, { general: generalRangeCheck(plan), rawInFrame }) as
    RangeCheck | undefined;
}
