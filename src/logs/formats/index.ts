import type { BinaryFormat, LinkedFormat, TextFormat } from "../log-format";
import { ascFormat } from "./asc/asc";
import { blfFormat } from "./blf/blf";
import { busmasterFormat } from "./busmaster";
import { candumpFormat } from "./candump-log";
import { pythonCanFormat } from "./csv/python-can";
import { savvyCanFormat } from "./csv/savvycan";
import { mdfFormat } from "./mdf/mdf";
import { pcapFormat } from "./pcap/pcap";
import { pcapngFormat } from "./pcap/pcapng";
import { trcFormat } from "./trc";

/** Formats are tried in this order. */
export const LOG_FORMATS: { linked: LinkedFormat[]; binary: BinaryFormat[]; text: TextFormat[] } = {
  linked: [mdfFormat],
  binary: [blfFormat, pcapFormat, pcapngFormat],
  text: [savvyCanFormat, pythonCanFormat, busmasterFormat, trcFormat, ascFormat, candumpFormat],
};

/** With the commonest first. */
export const FORMAT_NAMES: readonly string[] = [
  ...LOG_FORMATS.text.toReversed(),
  ...LOG_FORMATS.binary,
  ...LOG_FORMATS.linked,
].map(({ name }) => name);
