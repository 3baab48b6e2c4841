import {
  checkRow,
  DATABASE_ROW,
  heading,
  hint,
  icon,
  NAME_ROW,
  RANGE_ROW,
  row,
  selectRow,
  shortRow,
  text,
} from "../editor/template-rows";

const WITH_MESSAGE = { classes: "can-with-message" };

export default [
  NAME_ROW,
  DATABASE_ROW,
  selectRow("message", "envelope-o", []),
  selectRow("signal", "sign-in", [], WITH_MESSAGE),
  row(`${heading("list", "label.values")}${hint("valuesHint")} <div id="can-values"></div>`, WITH_MESSAGE),
  row(`<label>${icon("eye")} ${text("preview")}</label> <div id="can-preview"></div>`, {
    classes: "can-with-message can-beside",
  }),
  checkRow("keepLast"),
  RANGE_ROW,
  shortRow("fill", "square-o"),
];
