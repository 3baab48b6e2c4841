import type { SignalValue } from "../description/description";
import { readBits, readBytes, slice } from "./field";
import { toPhysical } from "./scale";
import type { Raw, SignalPlan } from "./signal-plan";

/** Reads the signal from the bytes of its source. */
export function readRaw({ kind, field, signed }: SignalPlan, bytes: Uint8Array): Raw {
  switch (kind) {
    case "integer": {
      const bits = readBits(field, bytes);
      return signed && bits >= 2 ** (field.bitLength - 1) ? bits - 2 ** field.bitLength : bits;
    }
    case "wide": {
      const low = readBits(slice(field, 0, 32), bytes);
      const high = readBits(slice(field, 32, 32), bytes);
      const bits = (BigInt(high) << 32n) | BigInt(low);
      return signed ? BigInt.asIntN(field.bitLength, bits) : bits;
    }
    case "float":
      return readBytes(field, bytes).readFloatLE();
    case "double":
      return readBytes(field, bytes).readDoubleLE();
    default:
      return readBytes(field, bytes);
  }
}

/** The raw value as bytes, the lowest first. */
export function rawBytes({ kind }: SignalPlan, raw: Raw): Buffer {
  if (typeof raw === "object") return raw;
  const bytes = Buffer.allocUnsafe(8).fill(0);
  if (kind === "float") bytes.writeFloatLE(Number(raw));
  else if (kind === "double") bytes.writeDoubleLE(Number(raw));
  else bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(raw)));
  return bytes;
}

export function toValue({ kind, field, scale, scaled }: SignalPlan, raw: Raw): SignalValue {
  if (typeof raw !== "object") return scaled ? toPhysical(scale, Number(raw)) : raw;
  if (kind === "ascii") return raw.toString("latin1", 0, raw.findLastIndex((byte) => byte !== 0) + 1);
  // In the order of the frame, so that a byte-aligned signal is simply its slice of the data.
  return field.step === 1 ? raw : Buffer.from(raw).reverse();
}

export function isSameValue(a: SignalValue | null | undefined, b: SignalValue | null): boolean {
  return Object.is(a, b) || (Buffer.isBuffer(a) && Buffer.isBuffer(b) && a.equals(b));
}
