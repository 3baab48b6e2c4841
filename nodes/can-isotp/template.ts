import { ISOTP_ROWS } from "../editor/isotp-rows";
import { BUS_ROW, folded, LIMIT_ROWS, NAME_ROW, shortRow } from "../editor/template-rows";

export default [
  NAME_ROW,
  BUS_ROW,
  shortRow("txId", "arrow-right"),
  shortRow("rxId", "arrow-left", { standard: "" }),
  shortRow("functionalId", "bullhorn"),
  ...ISOTP_ROWS,
  folded("section.limits", LIMIT_ROWS),
];
