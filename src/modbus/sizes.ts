import { CanError, show } from "../base/errors";
import { isWholeNumber } from "../base/numbers";
import type { DataStreamReader } from "../qt/reader";
import type { DataStreamWriter } from "../qt/writer";
import { DEVICE_IDENTIFICATION, EXCEPTION_FLAG, type PduKind, type RawPdu, toPduBytes } from "./pdu";

/** The size of a PDU's data from as much of it as has come, or -1 if that does not tell yet. */
export type SizeCalculator = (data: Buffer) => number;

type Size = readonly [minimum: number, calculate: SizeCalculator];

const fixed = (size: number): Size => [size, (): number => size];
const counted = (minimum: number, at = 0): Size => [
  minimum,
  (data): number => (data.length > at ? at + 1 + data.readUInt8(at) : -1),
];
const encapsulated = (identification: SizeCalculator): Size => [
  2,
  (data): number => (data.length < 2 ? -1 : data[0] === DEVICE_IDENTIFICATION ? identification(data) : 2),
];

/** Grows as more of the objects' lengths are seen. */
function identificationSize(data: Buffer): number {
  if (data.length < 8) return 8;
  const count = data.readUInt8(5);
  let size = 6 + 2 * count;
  for (let seen = 0, at = 7; seen < count && (seen === 0 || data.length >= size); seen++) {
    const length = data.readUInt8(at);
    size += length;
    at += length + 2;
  }
  return size;
}

/** Request and response, as Qt has them. */
const SIZES = new Map<number, readonly [Size, Size]>([
  [0x01, [fixed(4), counted(2)]],
  [0x02, [fixed(4), counted(2)]],
  [0x03, [fixed(4), counted(3)]],
  [0x04, [fixed(4), counted(3)]],
  [0x05, [fixed(4), fixed(4)]],
  [0x06, [fixed(4), fixed(4)]],
  [0x07, [fixed(0), fixed(1)]],
  [0x08, [fixed(4), fixed(4)]],
  [0x0b, [fixed(0), fixed(4)]],
  [0x0c, [fixed(0), counted(8)]],
  [0x0f, [counted(6, 4), fixed(4)]],
  [0x10, [counted(7, 4), fixed(4)]],
  [0x11, [fixed(0), counted(3)]],
  [0x14, [counted(8), counted(5)]],
  [0x15, [counted(10), counted(10)]],
  [0x16, [fixed(6), fixed(6)]],
  [0x17, [counted(11, 8), counted(3)]],
  [0x18, [fixed(2), [6, (data): number => (data.length < 2 ? -1 : 2 + data.readUInt16BE())]]],
  [0x2b, [encapsulated(() => 3), encapsulated(identificationSize)]],
]);

const registered = {
  request: new Map<number, SizeCalculator>(),
  response: new Map<number, SizeCalculator>(),
};

function standardSize(code: number, kind: PduKind): Size | undefined {
  return code & EXCEPTION_FLAG ? fixed(1) : SIZES.get(code)?.[kind === "request" ? 0 : 1];
}

function calculatorOf(code: number, kind: PduKind): SizeCalculator | undefined {
  return registered[kind].get(code) ?? standardSize(code, kind)?.[1];
}

export function hasKnownSize(code: number, kind: PduKind): boolean {
  return calculatorOf(code, kind) !== undefined;
}

/** Without the code's byte; -1 for an unknown code. */
export function minimumDataSize(code: number, kind: PduKind): number {
  return standardSize(code, kind)?.[0] ?? -1;
}

/** Without the code's byte; -1 for an unknown code, and while the bytes that tell are missing. */
export function calculateDataSize({ code, data }: RawPdu, kind: PduKind): number {
  const size = calculatorOf(code, kind)?.(data);
  return isWholeNumber(size, 0, Infinity) ? size : -1;
}

/** Sets the calculator of a code for the whole process. Undefined removes it. */
export function registerDataSizeCalculator(
  code: number,
  kind: PduKind,
  calculator: SizeCalculator | undefined,
): void {
  if (!isWholeNumber(code, 1, EXCEPTION_FLAG - 1))
    throw new CanError("CAN_INVALID_SETTING", `A function code is 1 to 127, not ${show(code)}`);
  if (calculator) registered[kind].set(code, calculator);
  else registered[kind].delete(code);
}

/** A stream has no length before a PDU. Undefined, with the reader's status set, for an unknown code or too few bytes. */
export function readPdu(reader: DataStreamReader, kind: PduKind): RawPdu | undefined {
  const code = reader.readUint8();
  if (!hasKnownSize(code, kind)) reader.fail("corrupt-data");
  const size = calculateDataSize({ code, data: reader.peek() }, kind);
  const data = reader.readRaw(size < 0 ? reader.remaining + 1 : size);
  return data ? { code, data } : undefined;
}

export function writePdu(writer: DataStreamWriter, pdu: RawPdu): DataStreamWriter {
  return writer.writeRaw(toPduBytes(pdu));
}
