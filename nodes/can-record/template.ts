import { checkRow, FILE_ROW, FOLDER_ROWS, NAME_ROW, selectRow, shortRow } from "../editor/template-rows";

export default [
  NAME_ROW,
  FILE_ROW,
  selectRow("format", "file-text-o", ["candump", "asc"]),
  shortRow("channel", "exchange"),
  shortRow("maxSize", "refresh"),
  checkRow("autostart"),
  FOLDER_ROWS,
];
