import { dialogRows, heading, hint, label, row } from "../editor/dialog-rows";
import { SETTINGS } from "./settings";

const TRIAL = `${label("can-trial-frame", "flask", "trial.label")}
<input type="text" id="can-trial-frame" data-i18n="[placeholder]trial.hint" />
<div class="can-indent" id="can-trial-result"></div>`;

export default dialogRows(SETTINGS, {
  instead: { messages: row(`${heading("list", "label.messages")} <div id="can-picker"></div>`) },
  after: { bus: row(hint("busHint"), "can-indent"), bigints: row(TRIAL) },
});
