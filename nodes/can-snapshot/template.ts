import {
  BUS_ROW,
  checkRow,
  DATABASE_ROW,
  folded,
  FRESHNESS_ROWS,
  heading,
  NAME_ROW,
  row,
  selectRow,
  shortRow,
  textRow,
} from "../editor/template-rows";

export default [
  NAME_ROW,
  BUS_ROW,
  DATABASE_ROW,
  row(`${heading("list", "label.signals")} <div id="can-picker"></div>`),
  shortRow("interval", "clock-o"),
  selectRow("output", "sign-out", ["message", "signal"]),
  selectRow("names", "font", ["path", "signal"]),
  textRow("topic", "tasks"),
  checkRow("statistics"),
  checkRow("labels"),
  folded("section.freshness", FRESHNESS_ROWS),
];
