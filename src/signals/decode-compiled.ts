import type { CanFrame } from "../frame/frame";
import { setOwn } from "../records";
import { evaluate, isCompilable, literal, underConditions } from "./codegen";
import { decodeGeneral, rawInFrame } from "./decode-general";
import type { SignalValues } from "./description";
import { type Field, piecesOf, slice } from "./field";
import { isHeld, type MessagePlan } from "./message-plan";
import { toValue } from "./raw";
import type { Scale } from "./scale";
import type { SignalPlan } from "./signal-plan";

export type Decoder = (frame: CanFrame) => SignalValues;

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

function rawCode({ kind, field, signed, scaled, isSelector }: SignalPlan, index: number): string {
  if (kind === "ascii" || kind === "bytes") return `rawInFrame(s${index}, frame)`;
  if (kind === "float") return `(scratch.setInt32(0, ${wordCode(field, true)}), scratch.getFloat32(0))`;
  if (field.bitLength <= 32) return wordCode(field, signed);
  const [high, low] = [wordCode(slice(field, 32, 32), signed), wordCode(slice(field, 0, 32), false)];
  if (kind === "integer" || (kind === "wide" && scaled && !isSelector)) return `(${high} * ${WORD} + ${low})`;
  const getter = kind === "double" ? "getFloat64" : signed ? "getBigInt64" : "getBigUint64";
  return `(scratch.setInt32(0, ${high}), scratch.setInt32(4, ${low}), scratch.${getter}(0))`;
}

function physicalCode({ multiplier, addend, divisor }: Scale, raw: string): string {
  const sum = `(${raw} * ${literal(multiplier)} + ${literal(addend)})`;
  return divisor === 1 ? sum : `${sum} / ${literal(divisor)}`;
}

function signalCode(signal: SignalPlan, index: number): string {
  const { kind, isSelector, scaled } = signal;
  const raw = isSelector ? `(r${index} = ${rawCode(signal, index)})` : rawCode(signal, index);
  let value = raw;
  if (kind === "ascii" || kind === "bytes" || (kind === "wide" && isSelector))
    value = `toValue(s${index}, ${raw})`;
  else if (scaled) value = physicalCode(signal.scale, raw);
  return signal.name in Object.prototype
    ? `setOwn(this, n${index}, ${value});`
    : `this[n${index}] = ${value};`;
}

/** Straight-line code for frames of the message's size; it hands other frames to the general path. */
export function compileDecoder(plan: MessagePlan): Decoder | undefined {
  if (!isCompilable(plan)) return undefined;
  const { size } = plan.description;
  const signals = plan.signals.filter((signal) => isHeld(signal, size, true));
  const guards = [`frame.data.length ${signals.length < plan.signals.length ? "!==" : "<"} ${literal(size)}`];
  if (signals.some((signal) => !isHeld(signal, size, false))) guards.push("!frame.ext");
  // A constructor gives all results one shape with no name in the source; computed keys are half as fast.
  const source = `
    function Signals(frame, data, id) {
      ${underConditions(signals, signalCode)}
    }
    Signals.prototype = Object.prototype;
    return (frame) => ${guards.join(" || ")} ? decodeGeneral(plan, frame) : new Signals(frame, frame.data, frame.id);`;
  return evaluate(source, signals, { plan, decodeGeneral, rawInFrame, toValue, setOwn }) as
    Decoder | undefined;
}
