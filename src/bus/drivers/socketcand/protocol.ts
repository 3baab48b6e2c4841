import { LineSplitter } from "../../../base/line-splitter";
import { errorFrame, KNOWN_CLASS_BITS } from "../../../frame/error-frame";
import {
  type CanFrame,
  dataFrame,
  formatId,
  hex,
  MAX_EXTENDED_ID,
  MAX_STANDARD_ID,
} from "../../../frame/frame";
import { arrived } from "../../device";

export const ECHO = "< echo >";
const LONGEST_ELEMENT = 256;
const FRAME = /^frame ([\dA-F]{1,3}|[\dA-F]{8}) (\d{1,12}\.\d{1,9})((?: *[\dA-F]{2}){0,8})$/i;
const ERROR_FRAME = /^error ([\dA-F]{1,8}) (\d{1,12}\.\d{1,9})$/i;

/** The server takes an id for extended only if it has eight digits. */
export function formatSend({ id, ext, data }: CanFrame): string {
  const bytes = [...data].map((byte) => `${hex(byte, 2)} `).join("");
  return `< send ${formatId(id, ext)} ${data.length} ${bytes}>`;
}

/** A frame or an error frame, with the server's time. */
export function parseFrameElement(element: string): CanFrame | undefined {
  const [, digits, time, data = ""] = FRAME.exec(element) ?? ERROR_FRAME.exec(element) ?? [];
  if (digits === undefined) return undefined;
  const id = parseInt(digits, 16);
  const ext = digits.length === 8;
  const timestamp = Number(time) * 1000;
  if (/^error/i.test(element)) return arrived(errorFrame(id & KNOWN_CLASS_BITS, Buffer.alloc(8)), timestamp);
  if (id > (ext ? MAX_EXTENDED_ID : MAX_STANDARD_ID)) return undefined;
  return arrived(dataFrame(id, ext, Buffer.from(data.replaceAll(" ", ""), "hex")), timestamp);
}

/** Cuts the server's text into what stands between `<` and `>`. */
export class ElementReader {
  // Cut before each `<` too, so that no amount of garbage costs the element after it.
  private readonly parts = new LineSplitter("\n", LONGEST_ELEMENT);

  /** Undefined stands for text that is no element. */
  push(chunk: string): (string | undefined)[] {
    const cut = chunk.replaceAll("\n", " ").replaceAll("<", "\n<").replaceAll(">", ">\n");
    return this.parts
      .push(cut)
      .filter((part) => part?.trim() !== "")
      .map((part) => (part?.startsWith("<") && part.endsWith(">") ? part.slice(1, -1).trim() : undefined));
  }
}
