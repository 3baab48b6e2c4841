import { dialogRows, heading, row } from "../editor/dialog-rows";
import { SETTINGS } from "./settings";

const STEPS = `${heading("list", "label.steps")} <div id="can-steps-hint"></div><div id="can-steps"></div>`;

export default dialogRows(SETTINGS, { instead: { steps: row(STEPS) } });
