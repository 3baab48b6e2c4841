import { dialogRows, hintRow, icon, label, row, text } from "../editor/dialog-rows";
import { SETTINGS } from "./settings";

const PROBLEM = '<div class="can-indent" id="can-file-problem"></div>';

const LIST = `${label("can-logs", "folder-open-o", "list.label")}<select id="can-logs"></select>`;

const UPLOAD = `<div class="can-indent">
  <button type="button" class="red-ui-button" id="can-upload">${icon("upload")} ${text("upload.button")}</button>
  <div id="can-upload-state" role="status"></div>
</div>
<input type="file" id="can-log-picker" style="display: none" />`;

export default dialogRows(SETTINGS, {
  after: { file: PROBLEM + row(LIST) + row(UPLOAD), bus: hintRow("after.bus") },
});
