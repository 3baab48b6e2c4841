import {
  BUS_ROW,
  checkRow,
  FILE_ROW,
  FOLDER_ROWS,
  icon,
  NAME_ROW,
  row,
  selectRow,
  shortRow,
  text,
  textRow,
} from "../editor/template-rows";

const UPLOAD = `<div class="can-indent can-beside">
  <button type="button" class="red-ui-button" id="can-upload">${icon("upload")} ${text("upload.button")}</button>
  <span id="can-upload-state"></span>
</div>
<input type="file" id="can-log-picker" style="display: none" />`;

export default [
  NAME_ROW,
  FILE_ROW,
  row(UPLOAD),
  BUS_ROW,
  shortRow("channel", "filter"),
  selectRow("timing", "clock-o", ["original", "none"]),
  shortRow("speed", "forward", { standard: 1, when: "timing=original" }),
  textRow("timeZone", "globe"),
  checkRow("loop"),
  checkRow("autostart"),
  FOLDER_ROWS,
];
