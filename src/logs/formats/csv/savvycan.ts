import { dataFrame, FD_LENGTHS, MAX_CLASSIC_LENGTH, MAX_STANDARD_ID } from "../../../frame/frame";
import { LeftOut, type LineResult, onChannel, type TextFormat, type Warn } from "../../log-format";
import { findTable, readFlag, readNumber, ROUNDED, SPOILT_ID, type Table, TableReader } from "./table";

/** The CSV of SavvyCAN and GVRET. */

const CUT_FD_FRAME = new LeftOut("left out, because the log holds only the first 8 bytes of an FD frame");
const DIRECTION = /^[RT]x$/i;

class SavvyCanReader extends TableReader {
  private readonly at = Object.fromEntries(
    ["timestamp", "id", "extended", "dir", "bus", "len", "d1"].map((name) => [name, this.column(name)]),
  );
  private readonly dataAt = [1, 2, 3, 4, 5, 6, 7, 8]
    .map((number) => this.column(`d${number}`))
    .filter((at) => at >= 0);
  private hasUnpaddedBytes = false;
  private endsUnpadded = false;

  constructor(
    table: Table,
    private readonly hasBeenResaved: boolean,
    private readonly warn: Warn,
  ) {
    super(table);
  }

  protected readRow(cells: string[]): LineResult {
    const { timestamp = 0, id = 0, extended = 0, dir = -1, bus = -1, len = 0, d1 = 0 } = this.at;
    // Some versions added the direction to their rows, but not to their header.
    const isUnlisted = dir < 0 && DIRECTION.test(cells[extended + 1] ?? "");
    const direction = isUnlisted ? cells.splice(extended + 1, 1)[0] : cells[dir];
    const idText = cells[id] ?? "";
    const isMarked = readFlag(cells[extended]);
    const channel = cells[bus] ?? "0";
    const time = readNumber(cells[timestamp], true);
    const length = /^\d\d?$/.test(cells[len] ?? "") ? Number(cells[len]) : NaN;
    if (isMarked === undefined || Number.isNaN(time + length) || !/^\d+$/.test(channel)) return undefined;
    if (this.isSpoilt(idText, isMarked)) return SPOILT_ID;
    // FD data goes on past the last column that has a name.
    const places = Array.from({ length }, (_, index) => this.dataAt[index] ?? d1 + index);
    const bytes = places
      .map((place) => cells[place] ?? "")
      .filter((cell) => /^(?:0x)?[0-9a-f]{1,2}$/i.test(cell));
    if (length > MAX_CLASSIC_LENGTH && FD_LENGTHS.includes(length) && bytes.length === MAX_CLASSIC_LENGTH)
      return CUT_FD_FRAME;
    if (bytes.length < length || !/^(?:0x)?[0-9a-f]{1,8}$/i.test(idText)) return undefined;

    this.hasUnpaddedBytes ||= this.endsUnpadded || bytes.slice(0, -1).some((byte) => byte.length === 1);
    this.endsUnpadded = places.at(-1) === cells.length - 1 && bytes.at(-1)?.length === 1;
    if (ROUNDED.test(cells[timestamp] ?? ""))
      this.warn("a spreadsheet has rounded its times, so they are wrong. Use the original file");
    const number = parseInt(idText, 16);
    const data = Buffer.from(bytes.map((byte) => parseInt(byte, 16)));
    const frame = dataFrame(number, isMarked || number > MAX_STANDARD_ID, data, length > MAX_CLASSIC_LENGTH);
    frame.echo = direction?.toLowerCase() === "tx";
    return onChannel(frame, channel, time / 1000);
  }

  /** 1E5 becomes 1.00E+05 or 100000. The latter gives itself away only where it is too large for a standard id. */
  private isSpoilt(idText: string, isExtended: boolean): boolean {
    if (/^\d[\d.,]*E\+\d+$|^\d+[.,][\d.,]+$|^\d{9,}$|^#/i.test(idText)) return true;
    return this.hasBeenResaved && !isExtended && /^[1-7]0{3,}$/.test(idText);
  }

  /** A byte that has lost a digit shows only in a file that pads them. */
  mayBeCut(): boolean {
    return this.endsUnpadded && !this.hasUnpaddedBytes;
  }
}

export const savvyCanFormat: TextFormat = {
  name: "SavvyCAN or GVRET CSV",
  open(head, { warn }) {
    const table = findTable(head, ["timestamp", "id", "extended", "len", "d1"]);
    // SavvyCAN itself writes commas, and "false" in lower case.
    return table && new SavvyCanReader(table, table.delimiter !== "," || !head.includes(",false,"), warn);
  },
};
