import { isUint8Array } from "node:util/types";
import { show } from "./errors";
import { isRecord } from "./records";

/**
 * Reads a Buffer, a byte array, hex text or a Buffer that went through JSON.
 * `fail` makes the error from the end of a sentence such as "data …".
 */
export function toBytes(input: unknown, fail: (cause: string) => Error): Buffer {
  if (Buffer.isBuffer(input)) return input;
  if (isUint8Array(input)) return Buffer.from(input);
  if (typeof input === "string") return fromHex(input, fail);
  const list: unknown = isRecord(input) && input.type === "Buffer" ? input.data : input;
  if (!Array.isArray(list)) throw fail(`must be a Buffer, an array of bytes or hex text, not ${show(input)}`);
  const wrong = list.findIndex((byte) => typeof byte !== "number" || (byte & 0xff) !== byte);
  if (wrong >= 0) throw fail(`holds ${show(list[wrong])} at index ${wrong}, which is no byte (0 to 255)`);
  return Buffer.from(list as number[]);
}

const PLAIN_HEX = /^[0-9a-f]*$/i;

function fromHex(text: string, fail: (cause: string) => Error): Buffer {
  if (PLAIN_HEX.test(text) && text.length % 2 === 0) return Buffer.from(text, "hex");
  const groups = text.split(/[\s.:,]+/).map((group) => group.replace(/^0x(?=.)/i, ""));
  if (groups.some((group) => group.length % 2 === 1 || /[^0-9a-f]/i.test(group))) {
    throw fail(`${show(text)} is not hex text with two digits for each byte`);
  }
  return Buffer.from(groups.join(""), "hex");
}
