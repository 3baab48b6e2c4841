import {
  BUS_ROW,
  checkRow,
  DATABASE_ROW,
  heading,
  hint,
  label,
  NAME_ROW,
  row,
  selectRow,
  shortRow,
  textRow,
} from "../editor/template-rows";

export default [
  NAME_ROW,
  DATABASE_ROW,
  BUS_ROW,
  row(hint("busHint"), { classes: "can-indent" }),
  row(`${heading("list", "label.messages")} <div id="can-picker"></div>`),
  selectRow("output", "sign-out", ["message", "signal"]),
  shortRow("interval", "clock-o"),
  checkRow("onChange"),
  textRow("deadband", "arrows-v"),
  selectRow("labels", "font", ["beside", "replace", "none"]),
  checkRow("units"),
  checkRow("outOfRange"),
  selectRow("notAvailable", "ban", ["null", "omit", "keep"]),
  selectRow("frame", "paperclip", ["text", "object", "none"]),
  selectRow("bigints", "sort-numeric-asc", ["string", "bigint"]),
  row(`${label("can-trial-frame", "flask", "trial.label")}
    <input type="text" id="can-trial-frame" data-i18n="[placeholder]trial.hint" />
    <div class="can-indent" id="can-trial-result"></div>`),
];
