import { dialogRows, hintRow, listRow, selectRow } from "../editor/dialog-rows";
import { SETTINGS } from "./settings";

export default dialogRows(SETTINGS, {
  // The kind is no setting: a node sends plain frames if it has any.
  after: {
    bus: hintRow("after.bus") + selectRow("kind", "envelope-o"),
    ecu: '<div id="can-page-notes" class="form-row"></div>',
  },
  instead: { frames: `<div id="can-plain-frames">${listRow("frames", "list")}</div>` },
});
