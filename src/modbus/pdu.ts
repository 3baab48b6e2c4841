import { CanError, show } from "../base/errors";
import { isWholeNumber } from "../base/numbers";

/** The same bytes mean different things in each. */
export type PduKind = "request" | "response";
export const PDU_KINDS: readonly PduKind[] = ["request", "response"];

/** A PDU as it travels. In an exception, `code` has 0x80 added. */
export interface RawPdu {
  code: number;
  data: Buffer;
}

export const EXCEPTION_FLAG = 0x80;
export const MAX_DATA_SIZE = 252;
/** The MEI type of function 0x2B that has a layout. */
export const DEVICE_IDENTIFICATION = 0x0e;

export function invalidPdu(cause: string): CanError {
  return new CanError("MODBUS_INVALID_PDU", `Invalid Modbus PDU: ${cause}`);
}

export function isValid({ code, data }: RawPdu): boolean {
  return isWholeNumber(code, 1, 255) && data.length <= MAX_DATA_SIZE;
}

export function toPduBytes(pdu: RawPdu): Buffer {
  if (isValid(pdu)) return Buffer.concat([Buffer.from([pdu.code]), pdu.data]);
  if (pdu.data.length > MAX_DATA_SIZE)
    throw invalidPdu(`it has ${pdu.data.length + 1} bytes, and at most 253 are allowed`);
  throw invalidPdu(`the function code must be 1 to 255, not ${show(pdu.code)}`);
}

/** Big-endian values of 8 or 16 bits each, as for Qt's `encodeData`. */
export function pack(widths: readonly (8 | 16)[], values: readonly number[]): Buffer {
  if (values.length !== widths.length)
    throw invalidPdu(`${widths.length} values are expected, not ${values.length}`);
  const bytes = widths.flatMap((width, index) => {
    const value = values[index];
    if (!isWholeNumber(value, 0, 2 ** width - 1))
      throw invalidPdu(`value ${index}, ${show(value)}, does not fit ${width} bits`);
    return width === 8 ? [value] : [value >> 8, value & 0xff];
  });
  return Buffer.from(bytes);
}

export function unpack(widths: readonly (8 | 16)[], data: Buffer): number[] {
  let at = 0;
  return widths.map((width) => {
    at += width / 8;
    if (at > data.length) throw invalidPdu(`its ${data.length} bytes of data are too few`);
    return data.readUIntBE(at - width / 8, width / 8);
  });
}
