import {
  BUS_ROW,
  checkRow,
  DATABASE_ROW,
  hidden,
  label,
  messageChoiceRows,
  NAME_ROW,
  row,
  selectRow,
  shortRow,
} from "../editor/template-rows";

const MONITOR = { when: "mode=monitor" };
const EXPECT = { when: "mode=expect" };

const SIGNAL = `${label("can-expect-message", "line-chart", "signal")}
<div class="can-condition"><select id="can-expect-message"></select><select id="can-expect-signal"></select></div>`;

const CONDITION = `${label("node-input-operator", "check", "condition")}
<div class="can-condition">
  <select id="node-input-operator">
    <option value="==">=</option>
    <option value="!=">≠</option>
    <option value="&lt;">&lt;</option>
    <option value="&lt;=">≤</option>
    <option value="&gt;">&gt;</option>
    <option value="&gt;=">≥</option>
  </select><span id="can-expect-value"></span><span class="can-hint" id="can-expect-facts"></span>
</div>`;

export default [
  NAME_ROW,
  BUS_ROW,
  DATABASE_ROW,
  selectRow("mode", "eye", ["monitor", "expect"]),
  messageChoiceRows(MONITOR),
  shortRow("missingAfter", "clock-o", { ...MONITOR, standard: 3 }),
  checkRow("checkRange", MONITOR),
  row(SIGNAL, { ...EXPECT, classes: "can-beside" }),
  row(CONDITION, { ...EXPECT, classes: "can-beside" }),
  shortRow("tolerance", "arrows-h", { ...EXPECT, standard: 0 }),
  shortRow("timeout", "clock-o", { ...EXPECT, standard: 1000 }),
  hidden("signal", "value", "inputs", "outputs"),
];
