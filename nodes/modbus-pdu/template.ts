import { NAME_ROW, selectRow, shortRow } from "../editor/template-rows";

export default [
  NAME_ROW,
  selectRow("action", "random", ["parse", "build"]),
  selectRow("kind", "exchange", ["request", "response"]),
  selectRow("framing", "envelope-o", ["tcp", "rtu", "none"]),
  shortRow("unitId", "map-marker", { standard: 1, when: "action=build framing=tcp|rtu" }),
  shortRow("timeout", "clock-o", { when: "action=parse framing=tcp|rtu" }),
];
