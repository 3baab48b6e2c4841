import { show } from "../../base/errors";
import { isRecord } from "../../base/records";

/** A copy of plain data. What JSON would change or refuse is wrapped in an object that names its kind. */
export type Packed =
  | { bytes: string }
  | { fields: [key: string, value: Packed][] }
  | { bigint: string }
  | { number: string }
  | { nothing: true }
  | Packed[]
  | string
  | number
  | boolean
  | null;

export function pack(value: unknown): Packed {
  if (value === null || typeof value === "string" || typeof value === "boolean") return value;
  if (value === undefined) return { nothing: true };
  if (typeof value === "bigint") return { bigint: String(value) };
  if (Object.is(value, -0)) return { number: "-0" };
  if (typeof value === "number") return Number.isFinite(value) ? value : { number: String(value) };
  if (value instanceof Uint8Array)
    return { bytes: Buffer.from(value.buffer, value.byteOffset, value.length).toString("base64") };
  if (Array.isArray(value)) return Array.from(value, pack);
  if (!isRecord(value)) throw new TypeError(`Only plain data can be packed, not ${show(value)}`);
  const present = Object.entries(value).filter(([, field]) => field !== undefined);
  return { fields: present.map(([key, field]) => [key, pack(field)]) };
}

export function unpack(packed: Packed): unknown {
  if (typeof packed !== "object" || packed === null) return packed;
  if (Array.isArray(packed)) return packed.map(unpack);
  if ("fields" in packed)
    return Object.fromEntries(packed.fields.map(([key, field]) => [key, unpack(field)]));
  if ("bytes" in packed) return Buffer.from(packed.bytes, "base64");
  if ("bigint" in packed) return BigInt(packed.bigint);
  return "number" in packed ? Number(packed.number) : undefined;
}

/** Of its Buffers, as text. */
export function sizeOf(packed: Packed): number {
  if (typeof packed !== "object" || packed === null) return 0;
  if (Array.isArray(packed)) return packed.reduce((sum: number, item) => sum + sizeOf(item), 0);
  if ("fields" in packed) return packed.fields.reduce((sum, [, field]) => sum + sizeOf(field), 0);
  return "bytes" in packed ? packed.bytes.length : 0;
}
