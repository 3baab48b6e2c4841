import { hex } from "../../../src/frame/frame";
import { element, t, textInput, valueOf } from "../../editor/dom";

export type PlainFrame = Partial<Record<"id" | "data" | "cycleTime", unknown>>;

export const FIRST_FRAME = { id: "", data: "00 00 00 00 00 00 00 00", cycleTime: "1000" };

/** Hand-written flows may have a number for the id, and a list for the data. */
export function shownPart(frame: PlainFrame, name: keyof PlainFrame): string {
  const value = frame[name];
  if (Array.isArray(value)) return value.map((byte) => hex(Number(byte), 2)).join(" ");
  if (typeof value === "number") return name === "id" ? hex(value, 3) : String(value);
  return typeof value === "string" ? value : "";
}

/** The row changes `frame` as the user types. */
export function frameRow(frame: PlainFrame): JQuery {
  const inputs = (["id", "data", "cycleTime"] as const).map((name) => {
    const input = textInput(t(`frames.${name}`), shownPart(frame, name), t(`frames.${name}`)).attr(
      "data-field",
      name,
    );
    return input.on("input", () => (frame[name] = valueOf(input).trim()));
  });
  return element("div", "can-request-fields can-frame-fields", ...inputs);
}
