import { dataFrame, FD_LENGTHS, MAX_CLASSIC_LENGTH, remoteFrame } from "../../../frame/frame";
import {
  errorFrameOf,
  LeftOut,
  type LineResult,
  onChannel,
  type TextFormat,
  type Warn,
} from "../../log-format";
import { findTable, readFlag, readNumber, ROUNDED, type Table, TableReader } from "./table";

/** python-can's CSV. It has no channel, and no mark for FD. */

const COLUMNS = ["timestamp", "arbitrationid", "extended", "remote", "error", "dlc", "data"];
const BASE64 = /^(?:[\w+/]{4})*(?:[\w+/]{2}==|[\w+/]{3}=)?$/;
const SPOILT = new LeftOut(
  "left out, because a spreadsheet has spoilt a time, an id or the data. Use the original file, or import its columns as text",
);

class PythonCanReader extends TableReader {
  private readonly at = COLUMNS.map((name) => this.column(name));

  constructor(
    table: Table,
    private readonly warn: Warn,
  ) {
    super(table);
  }

  protected readRow(cells: string[]): LineResult {
    const [time = "", idText = "", extended, remote, error, dlc = "", text = ""] = this.at.map(
      (at) => cells[at],
    );
    const [ext, rtr, isError] = [extended, remote, error].map((cell) => readFlag(cell));
    if (ext === undefined || rtr === undefined || isError === undefined || !/^\d\d?$/.test(dlc))
      return undefined;
    // An id without its 0x could be either hex or decimal.
    const isSpoilt =
      /^#|^[\d.,]+E\+\d+$/i.test(text) || /[.,].*[.,]/.test(time) || /^[\d.,E+]+$/.test(idText);
    if (isSpoilt && !(BASE64.test(text) && idText.startsWith("0x") && readNumber(time) >= 0)) return SPOILT;
    const id = /^0x[0-9a-f]{1,8}$/i.test(idText) ? Number(idText) : NaN;
    const length = Number(dlc);
    const data = Buffer.from(text, "base64");
    const isWhole = rtr || isError || [length, FD_LENGTHS[length], Math.min(length, 8)].includes(data.length);
    if (Number.isNaN(id + readNumber(time)) || !BASE64.test(text) || !isWhole) return undefined;
    if (ROUNDED.test(time))
      this.warn("a spreadsheet has rounded its times, so they are wrong. Use the original file");
    let frame = rtr
      ? remoteFrame(id, ext, length)
      : dataFrame(id, ext, data, data.length > MAX_CLASSIC_LENGTH);
    if (isError) frame = errorFrameOf(id, data);
    return onChannel(frame, "1", Math.round(readNumber(time) * 1e6) / 1000);
  }
}

export const pythonCanFormat: TextFormat = {
  name: "python-can CSV",
  open(head, { warn }) {
    const table = findTable(head, COLUMNS);
    return table && new PythonCanReader(table, warn);
  },
};
