import { dialogRows, listRow } from "../editor/dialog-rows";
import { SETTINGS } from "./settings";

export default dialogRows(SETTINGS, { instead: { requests: listRow("requests", "question") } });
