import { dialogRows, hiddenField, label, row } from "../editor/dialog-rows";
import { SETTINGS } from "./settings";

const SIGNAL = `${label("can-expect-message", "line-chart", "label.signal")}
<div class="can-condition"><select id="can-expect-message"></select><select id="can-expect-signal"></select></div>`;

const CONDITION = `${label("node-input-operator", "check", "label.operator")}
<div class="can-condition">
  <select id="node-input-operator"></select>
  <span id="can-expect-value"></span><span class="can-hint" id="can-expect-facts"></span>
</div>`;

export default dialogRows(SETTINGS, {
  instead: {
    signal: row(SIGNAL, "can-beside") + hiddenField("signal"),
    operator: row(CONDITION, "can-beside"),
    value: hiddenField("value"),
  },
});
