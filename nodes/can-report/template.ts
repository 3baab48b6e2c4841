import { heading, NAME_ROW, row, selectRow, shortRow } from "../editor/template-rows";

export default [
  NAME_ROW,
  row(`${heading("list", "label.steps")} <div id="can-steps-hint"></div><div id="can-steps"></div>`),
  selectRow("end", "flag-checkered", ["auto", "message"]),
  shortRow("timeout", "clock-o", { standard: 30_000, when: "end=auto" }),
];
