import { toBytes } from "../../base/bytes";
import { truncated } from "../../base/chunk-splitter";
import { canpieErrorFrame, canpieTime, errorFields, STATES } from "./canpie";
import { dlcToLength, lengthToDlc } from "../data-helpers";
import { type CanFrame, dataFrame, hex, invalidFrame, markRemote } from "../frame";
import { setTime } from "./time-parts";
import { checkHeader } from "../validity";

/** What CANpie's toString gives. */

export const TEXT_VERSIONS = ["3.10", "3.08"] as const;

const LAYOUTS = {
  "3.10": { bytesPerLine: 16, indent: 27, indentWithTime: 40 },
  "3.08": { bytesPerLine: 32, indent: 19, indentWithTime: 31 },
};
/** By the two lowest control bits: classic or FD, with a base or an extended id. */
const FORMATS = ["CBFF", "CEFF", "FBFF", "FEFF"];
const STATE_TEXTS = [
  "CAN controller stopped",
  "CAN controller sleeping",
  "Error active",
  "Warning level reached",
  "Error passive",
  "Bus off",
];
const TYPE_TEXTS = ["", "bit", "bit", "stuff", "form", "CRC", "acknowledgement"];

const LONGEST_TEXT = 1024;
const TIME = /^(\d{1,10})\.(\d{5})\s+/;
const DATA_FRAME = /^([0-9A-F]{1,8})\s+([CF])([BE])FF\s+(?:(BRS,ESI|BRS|ESI|RTR)\s+)?(\d\d?)(?:\s+([^]*))?$/;
const ERROR_FRAME =
  /^Error frame -+\s+([^,]+), Error counter: Rcv=(\d{1,3}), Trm=(\d{1,3})(?:\s*, (\w+) error)?$/;

export function formatCanpieText(
  frame: CanFrame,
  version: (typeof TEXT_VERSIONS)[number],
  withTime: boolean,
): string {
  const [seconds, nanoseconds] = withTime ? canpieTime(frame) : [0, 0];
  const time = withTime
    ? `${String(seconds).padStart(5)}.${String(Math.floor(nanoseconds / 10_000)).padStart(5, "0")} `
    : "";
  if (frame.error) {
    const [state, type, rx, tx] = errorFields(frame.error);
    return `${time}   Error frame ----------  ${STATE_TEXTS[state]}, Error counter: Rcv=${rx}, Trm=${tx} ${type ? `, ${TYPE_TEXTS[type]} error` : ""}`;
  }
  const { id, ext, fd, rtr, brs, esi, data } = frame;
  const { bytesPerLine, indent, indentWithTime } = LAYOUTS[version];
  const flags = [brs && "BRS", esi && "ESI", rtr && "RTR"].filter(Boolean).join();
  const lineBreak = `\n${" ".repeat(withTime ? indentWithTime : indent)}`;
  const bytes = [...(rtr ? [] : data)].map(
    (byte, index) => `${index > 0 && index % bytesPerLine === 0 ? lineBreak : ""}${hex(byte, 2)} `,
  );
  return `${time}${hex(id).padStart(8)}  ${FORMATS[Number(fd) * 2 + Number(ext)]} ${flags.padEnd(8)}${String(lengthToDlc(data.length)).padStart(2)}  ${bytes.join("")}`;
}

function parseDataFrame(text: string): CanFrame | undefined {
  const [, idText, kind, width, flags = "", dlc, rest = ""] = DATA_FRAME.exec(text) ?? [];
  if (idText === undefined || Number(dlc) > 15) return undefined;
  const id = parseInt(idText, 16);
  const ext = width === "E";
  const fd = kind === "F";
  const length = dlcToLength(Number(dlc), fd);
  const data = toBytes(rest, (cause) => invalidFrame(`data ${cause}`));
  if (flags === "RTR" && data.length === 0)
    return markRemote(dataFrame(id, ext, Buffer.alloc(length), fd), true);
  if (data.length < length) throw truncated(data.length);
  if (data.length > length || flags === "RTR")
    throw invalidFrame(`the text has ${data.length} bytes of data, more than it states`);
  return dataFrame(id, ext, data, fd, flags.includes("BRS"), flags.includes("ESI"));
}

function parseErrorFrame(text: string): CanFrame | undefined {
  const [, stateText = "", rx, tx, typeText] = ERROR_FRAME.exec(text) ?? [];
  const state = STATES[STATE_TEXTS.indexOf(stateText)];
  if (state === undefined || !TYPE_TEXTS.includes(typeText ?? "")) return undefined;
  return canpieErrorFrame(
    state,
    typeText === "acknowledgement" ? "ack" : typeText?.toLowerCase(),
    Number(rx),
    Number(tx),
  );
}

export function parseCanpieText(input: string): CanFrame {
  const text = input.length <= LONGEST_TEXT ? input.trim() : "";
  const [time = "", seconds = 0, fraction = 0] = TIME.exec(text) ?? [];
  const frame = parseDataFrame(text.slice(time.length)) ?? parseErrorFrame(text.slice(time.length));
  if (!frame)
    throw invalidFrame('the text is not a frame as CANpie prints it, such as "123  CBFF  2  CA FE"');
  checkHeader(frame);
  return setTime(frame, Number(seconds), Number(fraction) * 10);
}
