import {
  BUS_ROW,
  checkRow,
  FILE_ROW,
  FOLDER_ROWS,
  NAME_ROW,
  selectRow,
  shortRow,
  textRow,
} from "../editor/template-rows";

export default [
  NAME_ROW,
  FILE_ROW,
  BUS_ROW,
  shortRow("channel", "filter"),
  selectRow("timing", "clock-o", ["original", "none"]),
  shortRow("speed", "forward", { standard: 1, when: "timing=original" }),
  textRow("timeZone", "globe"),
  checkRow("loop"),
  checkRow("autostart"),
  FOLDER_ROWS,
];
