import { dialogRows, forConfigNode } from "../editor/dialog-rows";
import { SETTINGS } from "./settings";

export default forConfigNode(
  dialogRows(SETTINGS, { after: { channel: '<div class="form-row can-indent" id="can-channels"></div>' } }),
);
