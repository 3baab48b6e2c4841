import { checkRow, selectRow, shortRow } from "./template-rows";

/** How ISO-TP's frames are made and asked for. */
export const ISOTP_ROWS = [
  selectRow("addressing", "map-marker", ["normal", "fixed", "extended", "mixed"]),
  shortRow("txAddress", "arrow-right", { when: "addressing=extended|mixed" }),
  shortRow("rxAddress", "arrow-left", { when: "addressing=extended" }),
  shortRow("padding", "ellipsis-h"),
  shortRow("blockSize", "th", { standard: 0 }),
  shortRow("stMin", "hourglass-o", { standard: 0 }),
  checkRow("fd"),
  shortRow("frameSize", "arrows-h", { when: "fd=true", standard: 64 }),
  checkRow("brs", { when: "fd=true" }),
];
