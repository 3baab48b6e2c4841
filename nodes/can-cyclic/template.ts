import {
  BUS_ROW,
  checkRow,
  DATABASE_ROW,
  heading,
  hidden,
  hint,
  messageChoiceRows,
  NAME_ROW,
  RANGE_ROW,
  row,
  selectRow,
  shortRow,
} from "../editor/template-rows";

export default [
  NAME_ROW,
  BUS_ROW,
  selectRow("kind", "envelope-o", ["messages", "frames"]),
  `<div data-when="kind=messages">${DATABASE_ROW}${messageChoiceRows()}${RANGE_ROW}</div>`,
  row(`${heading("list", "label.frames")}${hint("frames.hint")} <ol id="can-frames"></ol>`, {
    when: "kind=frames",
  }),
  checkRow("autostart"),
  checkRow("waitForValues", { when: "kind=messages" }),
  shortRow("inputTimeout", "heartbeat"),
  selectRow("onTimeout", "hand-stop-o", ["stop", "defaults"]),
  hidden("outputs"),
];
