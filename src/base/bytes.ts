import { show } from "./errors";
import { isRecord } from "./records";

/** Makes the error from the end of a sentence such as "data …". */
type Fail = (cause: string) => Error;

const PLAIN_HEX = /^[0-9a-f]*$/i;

/** Reads a Buffer, a byte array, hex text or a Buffer that went through JSON. */
export function toBytes(input: unknown, fail: Fail): Buffer {
  if (Buffer.isBuffer(input)) return input;
  if (typeof input === "string") return Buffer.from(hexDigits(input, fail), "hex");
  return Buffer.from(byteList(input, fail));
}

/** As `toBytes`, for code that also runs in a browser, which has no Buffer. */
export function toUint8Array(input: unknown, fail: Fail): Uint8Array {
  if (typeof input !== "string") return Uint8Array.from(byteList(input, fail));
  const digits = hexDigits(input, fail);
  const bytes = new Uint8Array(digits.length / 2);
  return bytes.map((_, index) => parseInt(digits.slice(2 * index, 2 * index + 2), 16));
}

/** Also for one from another realm, such as a Function node's. */
function isUint8Array(input: unknown): input is Uint8Array {
  return ArrayBuffer.isView(input) && Reflect.get(input, Symbol.toStringTag) === "Uint8Array";
}

function byteList(input: unknown, fail: Fail): Uint8Array | number[] {
  if (isUint8Array(input)) return input;
  const list: unknown = isRecord(input) && input.type === "Buffer" ? input.data : input;
  if (!Array.isArray(list)) throw fail(`must be a Buffer, an array of bytes or hex text, not ${show(input)}`);
  const wrong = list.findIndex((byte) => typeof byte !== "number" || (byte & 0xff) !== byte);
  if (wrong >= 0) throw fail(`holds ${show(list[wrong])} at index ${wrong}, which is no byte (0 to 255)`);
  return list as number[];
}

function hexDigits(text: string, fail: Fail): string {
  if (PLAIN_HEX.test(text) && text.length % 2 === 0) return text;
  const groups = text.split(/[\s.:,]+/).map((group) => group.replace(/^0x(?=.)/i, ""));
  if (groups.some((group) => group.length % 2 === 1 || /[^0-9a-f]/i.test(group))) {
    throw fail(`${show(text)} is not hex text with two digits for each byte`);
  }
  return groups.join("");
}
