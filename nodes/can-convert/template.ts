import { checkRow, fieldRow, NAME_ROW, selectRow, shortRow } from "../editor/template-rows";

export default [
  NAME_ROW,
  selectRow("action", "random", ["parse", "format"]),
  selectRow("format", "file-code-o", [
    "candump",
    "qt-text",
    "qt-stream",
    "canpie",
    "canpie-text",
    "ethernet",
  ]),
  checkRow("stream"),
  checkRow("batch", { when: "action=parse" }),
  checkRow("time", { when: "action=format format=candump|canpie-text" }),
  selectRow("endian", "sort", ["big", "little"], { when: "format=qt-stream" }),
  shortRow("streamVersion", "code-fork", { standard: 20, when: "format=qt-stream" }),
  selectRow("frameVersion", "code-fork", ["2", "1", "0"], { when: "action=format format=qt-stream" }),
  selectRow("trailer", "code-fork", ["constant", "checksum", "none"], { when: "format=canpie" }),
  fieldRow(
    "textVersion",
    "code-fork",
    '<select id="node-input-textVersion"><option>3.10</option><option>3.08</option></select>',
    { when: "action=format format=canpie-text" },
  ),
];
