import { dataFrame, FD_LENGTHS, MAX_CLASSIC_LENGTH, remoteFrame } from "../../frame/frame";
import {
  busErrorFrame,
  bytesOf,
  decimal,
  invalidLog,
  type LineReader,
  type LineResult,
  onChannel,
  type TextFormat,
} from "../log-format";

/**
 * PEAK's TRC. Columns: N number, O offset, T type, B bus, I id, d direction, R reserved, l length,
 * L length code, D data. In versions 1.x the direction's column also tells other kinds of line.
 */
const COLUMNS = new Map([
  ["1.0", "NOIlD"],
  ["1.1", "NOdIlD"],
  ["1.2", "NOBdIlD"],
  ["1.3", "NOBdIRlD"],
  ["2.0", "NOTIdlD"],
  ["2.1", "NOTBIdRLD"],
]);

const FD_TYPES = new Set(["FD", "FB", "FE", "BI"]);
const OTHER_TYPES = new Set(["ST", "EC", "EV", "Warng"]);
const DAYS_FROM_1899_TO_1970 = 25569;
const DAY_MS = 86_400_000;

class TrcReader implements LineReader {
  private columns = COLUMNS.get("1.0") ?? "";
  private start = 0;

  read(line: string): LineResult {
    if (line.startsWith(";")) return this.readKeyword(line);
    const tokens = line.split(/\s+/);
    const column = (letter: string): string | undefined => tokens[this.columns.indexOf(letter)];
    const [direction, offset = "", idText = ""] = [column("d"), column("O"), column("I")];
    const type = column("T") ?? (direction === undefined || /^[RT]x$/.test(direction) ? "DT" : direction);
    if (!/^\d+(?:[.,]\d+)?$/.test(offset)) return undefined;
    if (OTHER_TYPES.has(type) || (type === "DT" && idText === "FFFFFFFF")) return "skipped";
    const [channel, timestamp] = [column("B") ?? "1", this.start + decimal(offset)];
    if (type === "ER" || type === "Error") return onChannel(busErrorFrame(), channel, timestamp);

    const fd = FD_TYPES.has(type);
    const stated = column("l") === undefined ? FD_LENGTHS[Number(column("L"))] : Number(column("l"));
    if (stated === undefined || !FD_LENGTHS.includes(stated) || !/^[0-9A-F]{1,8}$/i.test(idText))
      return undefined;
    const [id, ext, length] = [
      parseInt(idText, 16),
      idText.length > 4,
      fd ? stated : Math.min(stated, MAX_CLASSIC_LENGTH),
    ];
    const data = fd || type === "DT" ? bytesOf(tokens, this.columns.indexOf("D"), length) : undefined;
    const frame =
      type === "RR" || column("D") === "RTR"
        ? remoteFrame(id, ext, length)
        : data &&
          dataFrame(id, ext, data, fd, type === "FB" || type === "BI", type === "FE" || type === "BI");
    if (!frame) return undefined;
    frame.echo = direction === "Tx";
    return onChannel(frame, channel, timestamp);
  }

  private readKeyword(line: string): LineResult {
    const [, keyword, value = ""] = /^;\$(\w+)=(.*)$/.exec(line) ?? [];
    if (keyword === "FILEVERSION") this.columns = COLUMNS.get(value.replace(",", ".")) ?? this.columns;
    // PEAK's tools are said to write local time, and python-can writes UTC. Nothing in the file tells.
    else if (keyword === "STARTTIME")
      this.start = Math.round((decimal(value) - DAYS_FROM_1899_TO_1970) * DAY_MS) || 0;
    else if (keyword === "COLUMNS") this.columns = value.replace(/[,\s]/g, "");
    return "skipped";
  }
}

export const trcFormat: TextFormat = {
  open(head) {
    const version = /^;\$FILEVERSION=(\d{1,3})[.,](\d{1,3})/m.exec(head)?.slice(1).join(".");
    if (version !== undefined && !COLUMNS.has(version))
      throw invalidLog(`it is TRC version ${version}; versions 1.0 to 2.1 can be read`);
    return version !== undefined || /^ {0,16}\d{1,12}\) +\d{1,15} +[0-9A-F]{4,8} /m.test(head)
      ? new TrcReader()
      : undefined;
  },
};
