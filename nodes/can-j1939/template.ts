import {
  BUS_ROW,
  checkRow,
  folded,
  heading,
  hint,
  LIMIT_ROWS,
  NAME_ROW,
  row,
  selectRow,
  shortRow,
  textRow,
} from "../editor/template-rows";

export default [
  NAME_ROW,
  BUS_ROW,
  shortRow("address", "map-marker", { standard: 128 }),
  checkRow("keepAddress"),
  textRow("j1939Name", "id-card-o"),
  selectRow("receive", "sign-out", ["all", "own"]),
  row(`${heading("question", "label.requests")}${hint("requests.hint")} <ol id="can-requests"></ol>`),
  textRow("answers", "reply"),
  checkRow("nmea2000"),
  textRow("fastPgns", "ship", { when: "nmea2000=true" }),
  folded("section.limits", LIMIT_ROWS),
];
