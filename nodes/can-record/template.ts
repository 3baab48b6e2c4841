import { dialogRows } from "../editor/dialog-rows";
import { SETTINGS } from "./settings";

export default dialogRows(SETTINGS, { after: { file: '<div class="can-indent" id="can-file-note"></div>' } });
