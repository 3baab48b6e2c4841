import {
  BUS_ROW,
  checkRow,
  DATABASE_ROW,
  hidden,
  messageChoiceRows,
  NAME_ROW,
  RANGE_ROW,
  selectRow,
  shortRow,
} from "../editor/template-rows";

export default [
  NAME_ROW,
  BUS_ROW,
  DATABASE_ROW,
  messageChoiceRows(),
  checkRow("autostart"),
  RANGE_ROW,
  shortRow("inputTimeout", "heartbeat"),
  selectRow("onTimeout", "hand-stop-o", ["stop", "defaults"]),
  hidden("outputs"),
];
