import { ISOTP_ROWS } from "../editor/isotp-rows";
import {
  BUS_ROW,
  checkRow,
  folded,
  heading,
  hint,
  LIMIT_ROWS,
  NAME_ROW,
  row,
  shortRow,
} from "../editor/template-rows";

export default [
  NAME_ROW,
  BUS_ROW,
  shortRow("txId", "arrow-right"),
  shortRow("rxId", "arrow-left", { standard: "" }),
  row(`${heading("question", "label.requests")}${hint("requests.hint")} <ol id="can-requests"></ol>`),
  shortRow("interval", "repeat"),
  checkRow("testerPresent"),
  checkRow("lengthByte"),
  folded("section.timing", [
    shortRow("timeout", "clock-o", { standard: 1000 }),
    shortRow("pendingTimeout", "clock-o", { standard: 6000 }),
    shortRow("overallTimeout", "clock-o", { standard: 60_000 }),
    shortRow("collect", "users", { standard: 100 }),
    shortRow("testerPresentInterval", "heartbeat", { standard: 2000, when: "testerPresent=true" }),
  ]),
  folded("section.frames", ISOTP_ROWS),
  folded("section.limits", LIMIT_ROWS),
];
