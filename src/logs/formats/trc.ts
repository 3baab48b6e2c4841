import { type TimeZone, UTC } from "../../base/time-zone";
import { dataFrame, MAX_CLASSIC_LENGTH, remoteFrame } from "../../frame/frame";
import { bytesFrom, dataOfLine, readLogId } from "../line-data";
import {
  busErrorFrame,
  decimal,
  invalidLog,
  LeftOut,
  type LineReader,
  type LineResult,
  onChannel,
  type TextFormat,
} from "../log-format";

/**
 * PEAK's TRC. Columns: N number, O offset, T type, B bus, I id, d direction, R reserved, l length,
 * L length code, D data. In versions 1.x the direction's column also tells other kinds of line.
 * Version 3 adds V, S, A, r and s, which only CAN XL uses.
 */
const COLUMNS = new Map([
  ["1.0", "NOIlD"],
  ["1.1", "NOdIlD"],
  ["1.2", "NOBdIlD"],
  ["1.3", "NOBdIRlD"],
  ["2.0", "NOTIdlD"],
  ["2.1", "NOTBIdRLD"],
  ["3.0", "NOTBIdRVSArsLD"],
]);

const FD_TYPES = new Set(["FD", "FB", "FE", "BI"]);
const OTHER_TYPES = new Set(["ST", "EC", "EV", "Warng"]);
const CAN_XL = new LeftOut("left out as CAN XL");
const DAYS_FROM_1899_TO_1970 = 25569;
const DAY_MS = 86_400_000;

class TrcReader implements LineReader {
  private columns = COLUMNS.get("1.0") ?? "";
  private start = 0;

  constructor(private readonly zone: TimeZone) {}

  read(line: string): LineResult {
    if (line.startsWith(";")) return this.readKeyword(line);
    const tokens = line.split(/\s+/);
    const column = (letter: string): string | undefined => tokens[this.columns.indexOf(letter)];
    const direction = column("d");
    const offset = column("O") ?? "";
    const idText = column("I") ?? "";
    const type = column("T") ?? (direction === undefined || /^[RT]x$/.test(direction) ? "DT" : direction);
    if (!/^-?\d+(?:[.,]\d+)?$/.test(offset)) return undefined;
    if (OTHER_TYPES.has(type) || (type === "DT" && idText === "FFFFFFFF")) return "skipped";
    const channel = column("B") ?? "1";
    const timestamp = this.start + decimal(offset);
    if (type === "ER" || type === "Error") return onChannel(busErrorFrame(), channel, timestamp);

    if (type === "XL") return CAN_XL;

    const header = readLogId(idText);
    const lengthText = column("l") ?? column("L") ?? "";
    if (!header || !/^\d\d?$/.test(lengthText)) return undefined;
    const ext = header.ext || idText.replace(/^0x/i, "").length > 4;
    const stated = Number(lengthText);
    const isFd = FD_TYPES.has(type);
    const data =
      isFd || type === "DT" ? dataOfLine(stated, bytesFrom(tokens, this.columns.indexOf("D"))) : undefined;
    // An FD frame has all the bytes that its length code stands for.
    if (isFd && stated > MAX_CLASSIC_LENGTH && data?.length === MAX_CLASSIC_LENGTH) return undefined;
    const fd = isFd || (data?.length ?? 0) > MAX_CLASSIC_LENGTH;
    const frame =
      type === "RR" || column("D") === "RTR"
        ? remoteFrame(header.id, ext, Math.min(stated, MAX_CLASSIC_LENGTH))
        : data &&
          dataFrame(header.id, ext, data, fd, type === "FB" || type === "BI", type === "FE" || type === "BI");
    if (!frame) return undefined;
    frame.echo = direction === "Tx";
    return onChannel(frame, channel, timestamp);
  }

  private readKeyword(line: string): LineResult {
    const [, keyword, value = ""] = /^;\$(\w+)=(.*)$/.exec(line) ?? [];
    if (keyword === "FILEVERSION") this.columns = COLUMNS.get(value.replace(",", ".")) ?? this.columns;
    else if (keyword === "STARTTIME")
      this.start = this.zone(Math.round((decimal(value) - DAYS_FROM_1899_TO_1970) * DAY_MS)) || 0;
    else if (keyword === "COLUMNS") this.columns = value.replace(/[,\s]/g, "");
    return "skipped";
  }
}

export const trcFormat: TextFormat = {
  name: "PEAK TRC",
  // PEAK's tools are said to write local time, and python-can writes UTC. Nothing in the file tells.
  open(head, { zone = UTC }) {
    const version = /^;\$FILEVERSION=(\d{1,3})[.,](\d{1,3})/m.exec(head)?.slice(1).join(".");
    // A later version can be read if it names its columns, as all since 2.0 do.
    if (version !== undefined && !COLUMNS.has(version) && !/^;\$COLUMNS=/m.test(head))
      throw invalidLog(
        `it is TRC version ${version} and does not name its columns; versions 1.0 to 3.0 can be read`,
      );
    return version !== undefined || /^ {0,16}\d{1,12}\) +\d{1,15} +[0-9A-F]{4,8} /m.test(head)
      ? new TrcReader(zone)
      : undefined;
  },
};
