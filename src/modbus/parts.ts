import { toBytes } from "../base/bytes";
import { show } from "../base/errors";
import { isWholeNumber } from "../base/numbers";
import { DataStreamReader } from "../qt/reader";
import { isRecord } from "../base/records";
import { invalidPdu, MAX_DATA_SIZE, pack } from "./pdu";

/** The parts from which the layouts of PDUs are put together. Each both reads and writes its fields. */

export type Fields = Record<string, unknown>;

export interface Part {
  /** The fields that a user gives it. */
  names: string[];
  read(reader: DataStreamReader, fields: Fields): void;
  write(fields: Fields): Buffer;
}

export function wholeNumber(value: unknown, name: string, min: number, max: number): number {
  if (isWholeNumber(value, min, max)) return value;
  throw invalidPdu(`${name} must be a whole number from ${min} to ${max}, not ${show(value)}`);
}

export function listOf(value: unknown, name: string, min: number, max: number): unknown[] {
  if (Array.isArray(value) && value.length >= min && value.length <= max) return Array.from(value);
  throw invalidPdu(
    `${name} must be a list of ${min} to ${max} items, not ${Array.isArray(value) ? value.length : show(value)}`,
  );
}

export function take(reader: DataStreamReader, length: number): Buffer {
  const bytes = reader.readRaw(length);
  if (!bytes) throw invalidPdu("its data stops too early");
  return bytes;
}

export function takeNumber(reader: DataStreamReader, bits: 8 | 16): number {
  return take(reader, bits / 8).readUIntBE(0, bits / 8);
}

export function sequence(...parts: Part[]): Part {
  return {
    names: parts.flatMap(({ names }) => names),
    read: (reader, fields) => parts.forEach((part) => part.read(reader, fields)),
    write: (fields) => Buffer.concat(parts.map((part) => part.write(fields))),
  };
}

/** Reads all of the data, or throws. */
export function readWhole(part: Part, data: Buffer, fields: Fields): Fields {
  const reader = new DataStreamReader(data);
  part.read(reader, fields);
  if (!reader.atEnd) throw invalidPdu(`${reader.remaining} bytes are left over at its end`);
  return fields;
}

/** A number that is read with `decode` and written with `encode`. */
function scalar(
  name: string,
  bits: 8 | 16,
  decode: (value: number) => unknown,
  encode: (value: unknown) => number,
): Part {
  return {
    names: [name],
    read: (reader, fields) => void (fields[name] = decode(takeNumber(reader, bits))),
    write: (fields) => pack([bits], [encode(fields[name])]),
  };
}

export function number(name: string, bits: 8 | 16, min = 0, max = 2 ** bits - 1): Part {
  const check = (value: unknown): number => wholeNumber(value, name, min, max);
  return scalar(name, bits, check, check);
}

/** A negative value goes in two's complement. */
function registerValue(value: unknown, name: string): number {
  return wholeNumber(value, name, -0x8000, 0xffff) & 0xffff;
}

export function register(name: string): Part {
  return scalar(name, 16, Number, (value) => registerValue(value, name));
}

function bitValue(value: unknown, name: string): boolean {
  return typeof value === "boolean" ? value : wholeNumber(value, name, 0, 1) === 1;
}

/** `on` or 0. */
export function flag(name: string, bits: 8 | 16, on: number): Part {
  const decode = (value: number): boolean => {
    if (value !== on && value !== 0)
      throw invalidPdu(`${name} must be 0x${on.toString(16).toUpperCase()} or 0, not ${value}`);
    return value === on;
  };
  return scalar(name, bits, decode, (value) => (bitValue(value, name) ? on : 0));
}

export function constant(name: string, value: number): Part {
  const part = number(name, 8, value, value);
  return { names: [], read: (reader) => part.read(reader, {}), write: () => Buffer.from([value]) };
}

/** The inner part after a count of its bytes, or of units of `unit` bytes. */
export function counted(inner: Part, bits: 8 | 16 = 8, unit = 1): Part {
  return {
    names: inner.names,
    read: (reader, fields) => void readWhole(inner, take(reader, takeNumber(reader, bits) * unit), fields),
    write(fields) {
      const bytes = inner.write(fields);
      if (bytes.length > MAX_DATA_SIZE)
        throw invalidPdu(
          `${inner.names.join(", ")} would take ${bytes.length} bytes, and a PDU has 253 at most`,
        );
      return Buffer.concat([pack([bits], [bytes.length / unit]), bytes]);
    },
  };
}

/** The parts below take all the data that is left. */

export function bytes(name: string): Part {
  return {
    names: [name],
    read: (reader, fields) => void (fields[name] = take(reader, reader.remaining)),
    write: (fields) => toBytes(fields[name], (cause) => invalidPdu(`${name} ${cause}`)),
  };
}

export function registers(min: number, max: number): Part {
  return {
    names: ["values"],
    read(reader, fields) {
      const values = Array.from({ length: Math.ceil(reader.remaining / 2) }, () => takeNumber(reader, 16));
      fields.values = listOf(values, "values", min, max);
    },
    write(fields) {
      const values = listOf(fields.values, "values", min, max).map((value, index) =>
        registerValue(value, `values[${index}]`),
      );
      return pack(
        values.map(() => 16),
        values,
      );
    },
  };
}

/** A list of booleans, the first in the lowest bit. For writing, `values` may also be those bytes. */
export function bits(max: number): Part {
  return {
    names: ["values"],
    read(reader, fields) {
      const values = [...take(reader, reader.remaining)].flatMap((byte) =>
        Array.from({ length: 8 }, (_, bit) => ((byte >> bit) & 1) === 1),
      );
      fields.values = listOf(values, "values", 1, max);
    },
    write(fields) {
      if (!Array.isArray(fields.values)) return bytes("values").write(fields);
      const values = listOf(fields.values, "values", 1, max).map((value, index) =>
        bitValue(value, `values[${index}]`),
      );
      const byteAt = (at: number): number =>
        values.slice(at * 8, at * 8 + 8).reduce((byte, isSet, bit) => byte | (Number(isSet) << bit), 0);
      return Buffer.from(Array.from({ length: Math.ceil(values.length / 8) }, (_, at) => byteAt(at)));
    },
  };
}

export function repeated(name: string, item: Part, min = 1): Part {
  return {
    names: [name],
    read(reader, fields) {
      const items: Fields[] = [];
      while (!reader.atEnd) item.read(reader, (items[items.length] = {}));
      fields[name] = listOf(items, name, min, MAX_DATA_SIZE);
    },
    write: (fields) =>
      Buffer.concat(
        listOf(fields[name], name, min, MAX_DATA_SIZE).map((each) => item.write(isRecord(each) ? each : {})),
      ),
  };
}
