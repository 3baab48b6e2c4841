import { dialogRows, hintRow } from "../editor/dialog-rows";
import { SETTINGS } from "./settings";

export default dialogRows(SETTINGS, {
  after: { name: hintRow("after.name"), file: '<div class="can-indent" id="can-file-note"></div>' },
});
