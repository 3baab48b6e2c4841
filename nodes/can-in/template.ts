import { BUS_ROW, checkRow, heading, hidden, hint, NAME_ROW, row } from "../editor/template-rows";

export default [
  NAME_ROW,
  BUS_ROW,
  row(`${heading("filter", "label.filters")}${hint("filter.none")} <ol id="can-filters"></ol>`),
  checkRow("errorFrames"),
  checkRow("stateOutput"),
  hidden("outputs"),
];
