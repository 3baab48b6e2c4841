import { type CanFrame, MAX_FD_LENGTH } from "../frame/frame";
import { evaluate, isCompilable, literal, underConditions } from "./codegen";
import { type Field, maskOf, type Piece, piecesOf, slice } from "./field";
import { finishFrame } from "./frame-draft";
import { isHeld, type MessagePlan } from "./message-plan";
import { SAFE_ROUNDING_DISTANCE, toRoundedRaw } from "./scale";
import { isInRange, type SignalPlan } from "./signal-plan";
import { toRaw } from "./to-raw";

/**
 * Encodes values that are plainly right. For anything else (a label, a selector left out, a value out of
 * range, signals that share bits) it returns undefined, and the general path encodes or explains.
 */
export type Encoder = (
  values: Record<string, unknown>,
  checkRange: boolean,
  fill: number,
  frameId: number,
) => CanFrame | undefined;

const WORD = 2 ** 32;
const ID_BYTES = [0, 1, 2, 3];

/** Each byte is a local variable: `b2` in the payload, `i2` in the id. */
function byteName(field: Field, { byte }: Piece): string {
  return `${field.inId ? "i" : "b"}${byte}`;
}

/** Writes the low bits of a 32-bit expression. */
function writeWord(field: Field, word: string): string {
  const statements = piecesOf(field).map((piece) => {
    const [byte, mask] = [byteName(field, piece), maskOf(piece)];
    return `${byte} = ${byte} & ${~mask} | ${word} >> ${piece.position} << ${piece.shift} & ${mask};`;
  });
  return statements.join(" ");
}

/** Writes the variable `raw`. */
function writeRaw({ kind, field }: SignalPlan): string {
  if (kind === "ascii" || kind === "bytes") {
    const bytes = Array.from({ length: Math.ceil(field.bitLength / 8) }, (_, index) => index);
    return bytes.map((index) => writeWord(slice(field, index * 8, 8), `(raw[${index}] ?? 0)`)).join("\n");
  }
  if (kind === "float")
    return `scratch.setFloat32(0, raw); const word = scratch.getInt32(0); ${writeWord(field, "word")}`;
  if (field.bitLength <= 32) return writeWord(field, "raw");
  const words =
    kind === "integer"
      ? `const high = Math.floor(raw / ${WORD}), low = raw | 0;`
      : `scratch.${kind === "wide" ? "setBigUint64" : "setFloat64"}(0, raw); const high = scratch.getInt32(0), low = scratch.getInt32(4);`;
  return `${words} ${writeWord(slice(field, 0, 32), "low")} ${writeWord(slice(field, 32, 32), "high")}`;
}

/** Sets the variable `raw` from `value`, or returns. */
function convertValue(signal: SignalPlan, index: number): string {
  const { kind, scale, scaled, capacity, range } = signal;
  if (kind === "ascii" || kind === "bytes") return `raw = toRaw(s${index}, value, "ignore");`;
  const unrounded = scaled
    ? `(value * ${literal(scale.divisor)} - ${literal(scale.addend)}) / ${literal(scale.multiplier)}`
    : "value";
  let convert = `if (typeof value !== "number") return;\n`;
  if (kind === "wide" && !scaled) {
    convert = `if (typeof value !== "bigint" && !Number.isSafeInteger(value)) return; raw = BigInt(value);`;
  } else if (kind === "wide") {
    convert = `if (!Number.isFinite(value)) return; raw = BigInt(toRoundedRaw(s${index}.scale, value));`;
  } else if (kind === "integer") {
    convert += `const estimate = ${unrounded}; raw = Math.floor(estimate + 0.5);
      if (!(Math.abs(estimate - raw) < ${SAFE_ROUNDING_DISTANCE} && Math.abs(raw) <= ${literal(Math.min(scale.safeRaw, 2 ** 51))})) {
        if (!Number.isFinite(value)) return;
        raw = Number(toRoundedRaw(s${index}.scale, value));
      }`;
  } else {
    convert += `raw = ${kind === "float" ? `Math.fround(${unrounded})` : unrounded};`;
  }
  const fits = `if (!(raw >= ${literal(capacity.min)} && raw <= ${literal(capacity.max)})) return;`;
  const inRange = range
    ? `if ((raw < ${literal(range.min)} || raw > ${literal(range.max)}) && checkRange && !isInRange(s${index}, raw)) return;`
    : "";
  return `${convert}\n${fits} ${inRange}`;
}

/** For each byte variable, the bits that identify the message. */
function identityBits({ fixedIdBits, payloadId }: MessagePlan): Map<string, number> {
  const bits = new Map(ID_BYTES.map((byte) => [`i${byte}`, (fixedIdBits >> (byte * 8)) & 0xff]));
  if (payloadId) for (const piece of piecesOf(payloadId)) bits.set(byteName(payloadId, piece), maskOf(piece));
  return bits;
}

/** The byte variables in which some bit has two users. Only these need a record of what was written. */
function sharedBytes(signals: readonly SignalPlan[], identity: Map<string, number>): Set<string> {
  const used = new Map(identity);
  const shared = new Set<string>();
  for (const { field } of signals) {
    for (const piece of piecesOf(field)) {
      const byte = byteName(field, piece);
      const before = used.get(byte) ?? 0;
      if (before & maskOf(piece)) shared.add(byte);
      used.set(byte, before | maskOf(piece));
    }
  }
  return shared;
}

function claimBits(field: Field, shared: Set<string>): string {
  const claims = piecesOf(field).map((piece) => {
    const [byte, mask] = [byteName(field, piece), maskOf(piece)];
    return shared.has(byte) ? `if (${byte}Used & ${mask}) return; ${byte}Used |= ${mask};` : "";
  });
  return claims.join("");
}

function signalCode(signal: SignalPlan, index: number, shared: Set<string>): string {
  const write = `${claimBits(signal.field, shared)}\n${writeRaw(signal)}`;
  const given = `given++; ${convertValue(signal, index)}`;
  let body = `if (value !== undefined) { ${given}\n${write} }`;
  if (signal.isSelector) body = `if (value === undefined) return; ${given} r${index} = raw;\n${write}`;
  else if (signal.start !== undefined)
    body = `if (value === undefined) raw = s${index}.start; else { ${given} }\n${write}`;
  return `{ const value = values[n${index}]; let raw; ${body} }`;
}

export function compileEncoder(plan: MessagePlan): Encoder | undefined {
  const { length, payloadId, description } = plan;
  // Every object seems to have a value for a name such as "constructor".
  const hasInheritedName = plan.signals.some(({ name }) => name in Object.prototype);
  if (length > MAX_FD_LENGTH || hasInheritedName || !isCompilable(plan)) return undefined;
  const signals = plan.signals.filter((signal) => isHeld(signal, length, true));
  const identity = identityBits(plan);
  const shared = sharedBytes(signals, identity);
  const bytes = Array.from({ length }, (_, byte) => byte);
  // Counting the keys finds unknown and inactive signals without looking any up.
  const source = `
    return (values, checkRange, fill, frameId) => {
      let given = 0;
      ${bytes.map((byte) => `let b${byte} = fill;`).join(" ")}
      ${ID_BYTES.map((byte) => `let i${byte} = frameId >> ${byte * 8} & 255;`).join(" ")}
      ${[...shared].map((byte) => `let ${byte}Used = ${identity.get(byte) ?? 0};`).join(" ")}
      ${payloadId ? writeWord(payloadId, literal(description.id)) : ""}
      ${underConditions(signals, (signal, index) => signalCode(signal, index, shared))}
      for (const key in values) given--;
      if (given !== 0) return;
      const data = allocate(${length});
      ${bytes.map((byte) => `data[${byte}] = b${byte};`).join(" ")}
      return finishFrame(plan, i0 | i1 << 8 | i2 << 16 | i3 << 24, data);
    };`;
  const allocate = (size: number): Buffer => Buffer.allocUnsafe(size);
  return evaluate(source, signals, { plan, allocate, finishFrame, isInRange, toRaw, toRoundedRaw }) as
    Encoder | undefined;
}
