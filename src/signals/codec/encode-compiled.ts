import { type CanFrame, dataFrame, MAX_FD_LENGTH } from "../../frame/frame";
import { evaluate, isCompilable, literal, underConditions } from "./codegen";
import { type Field, maskOf, type Piece, piecesOf, slice } from "../plan/field";
import { finishFrame } from "./frame-draft";
import { isHeld, type MessagePlan } from "../plan/message-plan";
import { SAFE_ROUNDING_DISTANCE } from "../plan/scale";
import type { Bounds, Raw, SignalPlan } from "../plan/signal-plan";
import { type RangeMode, toRaw } from "../plan/to-raw";

/**
 * Returns undefined where the general path must encode or explain: for a selector that is left out,
 * a name that is not active, a bad value, and signals that disagree about bits they share.
 */
export type Encoder = (
  values: Record<string, unknown>,
  range: RangeMode,
  fill: number,
  frameId: number,
) => CanFrame | undefined;

const WORD = 2 ** 32;
const ID_BYTES = [0, 1, 2, 3];

/** Each byte is a local variable: `b2` in the payload, `i2` in the id. */
function byteName(field: Field, { byte }: Piece): string {
  return `${field.inId ? "i" : "b"}${byte}`;
}

/** Writes the low bits of a 32-bit expression. A byte among `shared` keeps a mask of the bits that are written. */
function writeWord(field: Field, word: string, shared?: ReadonlySet<string>): string {
  const statements = piecesOf(field).map((piece) => {
    const byte = byteName(field, piece);
    const mask = maskOf(piece);
    const bits = `${word} >> ${piece.position} << ${piece.shift}`;
    const check = shared?.has(byte)
      ? `if ((${byte} ^ ${bits}) & ${byte}Used & ${mask}) return; ${byte}Used |= ${mask}; `
      : "";
    return `${check}${byte} = ${mask === 0xff ? "" : `${byte} & ${~mask} | `}${bits} & ${mask};`;
  });
  return statements.join(" ");
}

/** Writes the variable `raw`. */
function writeRaw({ kind, field }: SignalPlan, shared: ReadonlySet<string>): string {
  if (kind === "ascii" || kind === "bytes") {
    const bytes = Array.from({ length: Math.ceil(field.bitLength / 8) }, (_, index) => index);
    return bytes
      .map((index) => writeWord(slice(field, index * 8, 8), `(raw[${index}] ?? 0)`, shared))
      .join("\n");
  }
  if (kind === "float")
    return `scratch.setFloat32(0, raw); low = scratch.getInt32(0); ${writeWord(field, "low", shared)}`;
  if (field.bitLength <= 32) return `low = raw | 0; ${writeWord(field, "low", shared)}`;
  const words =
    kind === "integer"
      ? `high = Math.floor(raw / ${WORD}) | 0; low = raw | 0;`
      : `scratch.${kind === "wide" ? "setBigUint64" : "setFloat64"}(0, raw); high = scratch.getInt32(0); low = scratch.getInt32(4);`;
  return `${words} ${writeWord(slice(field, 0, 32), "low", shared)} ${writeWord(slice(field, 32, 32), "high", shared)}`;
}

/** A test that `raw` is within all of the bounds. */
function within(...bounds: (Bounds | undefined)[]): string {
  const given = bounds.filter((each) => each !== undefined);
  const min = given.map((each) => each.min).reduce((a, b) => (a > b ? a : b));
  const max = given.map((each) => each.max).reduce((a, b) => (a < b ? a : b));
  return `raw >= ${literal(min)} && raw <= ${literal(max)}`;
}

/** A test that sets `raw`, and holds if `value` is plainly right: a number, in range, and far from a half step. */
function plainCase({ kind, scale, scaled, capacity, range }: SignalPlan): string {
  const estimate = scaled
    ? `(value * ${literal(scale.divisor)} - ${literal(scale.addend)}) / ${literal(scale.multiplier)}`
    : "value";
  const isNumber = 'typeof value === "number"';
  if (kind === "float" || kind === "double") {
    return `${isNumber} && (raw = ${kind === "float" ? `Math.fround(${estimate})` : estimate}, ${within(capacity, range)})`;
  }
  if (kind === "wide" && !scaled) {
    return `(typeof value === "bigint" || Number.isSafeInteger(value)) && (raw = BigInt(value), ${within(capacity, range)})`;
  }
  if (kind !== "integer") return "false";
  if (!scaled && capacity.max < 2 ** 31)
    return `${isNumber} && (raw = value | 0) === value && ${within(capacity, range)}`;
  const safe = Math.min(scale.safeRaw, 2 ** 51);
  const isNear = `Math.abs(estimate - raw) < ${SAFE_ROUNDING_DISTANCE}`;
  return `${isNumber} && (estimate = ${estimate}, raw = Math.floor(estimate + 0.5), ${isNear} && ${within(capacity, range, { min: -safe, max: safe })})`;
}

/** For each byte variable, the bits that identify the message. */
function identityBits({ fixedIdBits, payloadId }: MessagePlan): Map<string, number> {
  const bits = new Map(ID_BYTES.map((byte) => [`i${byte}`, (fixedIdBits >> (byte * 8)) & 0xff]));
  if (payloadId) for (const piece of piecesOf(payloadId)) bits.set(byteName(payloadId, piece), maskOf(piece));
  return bits;
}

/** The byte variables in which some bit has two users. */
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

/** Errors are left to the general path, so that input with several faults gets the same one on both. */
function tryRaw(signal: SignalPlan, value: unknown, range: RangeMode): Raw | undefined {
  try {
    return toRaw(signal, value, range);
  } catch {
    return undefined;
  }
}

function signalCode(signal: SignalPlan, index: number, shared: Set<string>): string {
  const convert = `given++; if (!(${plainCase(signal)}) && (raw = tryRaw(s${index}, value, range)) === undefined) return;`;
  const write = writeRaw(signal, shared);
  let body = `if (value !== undefined) { ${convert}\n${write} }`;
  if (signal.isSelector) body = `if (value === undefined) return; ${convert} r${index} = raw;\n${write}`;
  else if (signal.start !== undefined)
    body = `if (value === undefined) raw = s${index}.start; else { ${convert} }\n${write}`;
  return `value = values[n${index}]; ${body}`;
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
  const hasIdSignals = signals.some(({ field }) => field.inId);
  const { ext, fd, brs } = finishFrame(plan, plan.frameId, Buffer.alloc(0));
  // Counting the keys finds unknown and inactive signals without looking any up.
  const source = `
    return (values, range, fill, frameId) => {
      let given = 0, value, estimate, raw, low, high;
      ${bytes.map((byte) => `let b${byte} = fill;`).join(" ")}
      ${ID_BYTES.map((byte) => `let i${byte} = frameId >> ${byte * 8} & 255;`).join(" ")}
      ${[...shared].map((byte) => `let ${byte}Used = ${identity.get(byte) ?? 0};`).join(" ")}
      ${payloadId ? writeWord(payloadId, literal(description.id)) : ""}
      ${underConditions(signals, (signal, index) => signalCode(signal, index, shared))}
      for (const key in values) given--;
      if (given !== 0) return;
      const data = allocate(${length});
      ${bytes.map((byte) => `data[${byte}] = b${byte};`).join(" ")}
      return ${hasIdSignals ? "finishFrame(plan, i0 | i1 << 8 | i2 << 16 | i3 << 24, data)" : `dataFrame(frameId, ${ext}, data, ${fd}, ${brs})`};
    };`;
  const allocate = (size: number): Buffer => Buffer.allocUnsafe(size);
  return evaluate(source, signals, { plan, allocate, dataFrame, finishFrame, tryRaw }) as Encoder | undefined;
}
