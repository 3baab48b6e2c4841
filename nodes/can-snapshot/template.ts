import { dialogRows, heading, row } from "../editor/dialog-rows";
import { SETTINGS } from "./settings";

export default dialogRows(SETTINGS, {
  instead: { messages: row(`${heading("list", "label.signals")} <div id="can-picker"></div>`) },
});
