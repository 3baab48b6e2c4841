import type { SignalDescription, UniqueIdDescription } from "../description/description";

/**
 * A run of bits, in either byte order: it starts with its lowest bit and climbs through that byte,
 * then goes on at bit 0 of the next byte (little endian) or of the one before (big endian).
 */
export interface Field {
  /** In the frame id, taken as four bytes with the lowest first; otherwise in the payload. */
  inId: boolean;
  lowByte: number;
  lowShift: number;
  step: 1 | -1;
  bitLength: number;
}

/** The part of a field that lies in one byte. */
export interface Piece {
  byte: number;
  shift: number;
  width: number;
  /** Its place in the value, counted from the lowest bit. */
  position: number;
}

function fieldAt(inId: boolean, startBit: number, bitLength: number, bigEndian: boolean): Field {
  if (!bigEndian) return { inId, lowByte: startBit >> 3, lowShift: startBit & 7, step: 1, bitLength };
  // `^ 7` numbers the bits from the top of each byte, the order in which a big-endian field runs.
  const lowest = ((startBit ^ 7) + bitLength - 1) ^ 7;
  return { inId, lowByte: lowest >> 3, lowShift: lowest & 7, step: -1, bitLength };
}

export function signalField({ source, startBit, bitLength, endian, format }: SignalDescription): Field {
  return fieldAt(source === "frameId", startBit, bitLength, endian !== "little" && format !== "ascii");
}

export function uniqueIdField({ source, startBit, bitLength, endian }: UniqueIdDescription): Field {
  return fieldAt(source !== "payload", startBit, bitLength, endian === "big");
}

/** How many bits its source must have to hold the field. */
export function bitsNeeded({ lowByte, lowShift, step, bitLength }: Field): number {
  return lowByte * 8 + (step === 1 ? lowShift + bitLength : Math.min(8, lowShift + bitLength));
}

/** Up to `count` bits of the field's value, from bit `from`. */
export function slice(field: Field, from: number, count: number): Field {
  const { inId, step } = field;
  const offset = field.lowShift + from;
  const bitLength = Math.min(count, field.bitLength - from);
  return { inId, lowByte: field.lowByte + step * (offset >> 3), lowShift: offset & 7, step, bitLength };
}

export function piecesOf({ lowByte, lowShift, step, bitLength }: Field): Piece[] {
  const pieces: Piece[] = [];
  for (let position = 0, byte = lowByte, shift = lowShift; position < bitLength; byte += step, shift = 0) {
    const width = Math.min(8 - shift, bitLength - position);
    pieces.push({ byte, shift, width, position });
    position += width;
  }
  return pieces;
}

/** The piece's bits within its byte. */
export function maskOf({ shift, width }: Piece): number {
  return ((1 << width) - 1) << shift;
}

/** Reads a field of up to 53 bits as an unsigned number. */
export function readBits({ lowByte, lowShift, step, bitLength }: Field, bytes: Uint8Array): number {
  let value = 0;
  let weight = 1;
  for (let left = bitLength, byte = lowByte, shift = lowShift; left > 0; byte += step, shift = 0) {
    const width = Math.min(8 - shift, left);
    value += (((bytes[byte] ?? 0) >> shift) & ((1 << width) - 1)) * weight;
    weight *= 1 << width;
    left -= width;
  }
  return value;
}

/** Reads a field of any length as bytes, the lowest first. */
export function readBytes(field: Field, bytes: Uint8Array): Buffer {
  const value = Buffer.alloc(Math.ceil(field.bitLength / 8));
  for (let index = 0; index < value.length; index++)
    value[index] = readBits(slice(field, index * 8, 8), bytes);
  return value;
}

/** Writes a value given as bytes, the lowest first. Bytes that it lacks are zero. */
export function writeBytes(field: Field, value: Uint8Array, bytes: Uint8Array): void {
  for (const piece of piecesOf(field)) {
    const index = piece.position >> 3;
    const bits = ((value[index] ?? 0) | ((value[index + 1] ?? 0) << 8)) >> (piece.position & 7);
    const mask = maskOf(piece);
    bytes[piece.byte] = ((bytes[piece.byte] ?? 0) & ~mask) | ((bits << piece.shift) & mask);
  }
}

/** A 32-bit number as bytes, the lowest first. */
export function wordBytes(word: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32LE(word);
  return bytes;
}
