import { checkRow, MAX_SIZE_ROW, NAME_ROW, selectRow, textRow } from "../editor/template-rows";

export default [
  NAME_ROW,
  selectRow("protocol", "puzzle-piece", ["j1939", "nmea2000", "isotp"]),
  textRow("fastPgns", "ship", { when: "protocol=nmea2000" }),
  textRow("ids", "filter", { when: "protocol=isotp" }),
  checkRow("addressByte", { when: "protocol=isotp" }),
  MAX_SIZE_ROW,
];
