import { dialogRows, icon, row, text } from "../editor/dialog-rows";
import { SETTINGS } from "./settings";

const UPLOAD = `<div class="can-indent can-beside">
  <button type="button" class="red-ui-button" id="can-upload">${icon("upload")} ${text("upload.button")}</button>
  <span id="can-upload-state"></span>
</div>
<input type="file" id="can-log-picker" style="display: none" />`;

export default dialogRows(SETTINGS, { after: { file: row(UPLOAD) } });
