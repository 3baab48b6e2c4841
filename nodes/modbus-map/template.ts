import {
  BUS_ROW,
  checkRow,
  DATABASE_ROW,
  folded,
  FRESHNESS_ROWS,
  heading,
  hidden,
  hint,
  NAME_ROW,
  row,
  shortRow,
} from "../editor/template-rows";

const LISTENING = { when: "listen=true" };

export default [
  NAME_ROW,
  BUS_ROW,
  DATABASE_ROW,
  row(`${heading("list", "label.registers")}${hint("registersHint")} <ol id="can-registers"></ol>
    <div id="can-table-problem"></div>`),
  checkRow("sendWrites"),
  checkRow("listen"),
  shortRow("host", "globe", LISTENING),
  shortRow("port", "sign-in", { ...LISTENING, standard: 5020 }),
  shortRow("maxConnections", "users", { ...LISTENING, standard: 16 }),
  shortRow("unitId", "hashtag"),
  folded("section.freshness", FRESHNESS_ROWS),
  hidden("outputs"),
];
