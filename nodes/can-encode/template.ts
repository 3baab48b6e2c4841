import { dialogRows, heading, hint, icon, row, selectRow, text } from "../editor/dialog-rows";
import { SETTINGS } from "./settings";

const VALUES = row(`${heading("list", "label.values")}${hint("after.values")} <div id="can-values"></div>`);
const PREVIEW = row(
  `<label>${icon("eye")} ${text("preview")}</label> <div id="can-preview"></div>`,
  "can-beside",
);

/** It is shown only while a message is chosen. */
function withMessage(html: string): string {
  return `<div class="can-with-message">${html}</div>`;
}

export default dialogRows(SETTINGS, {
  instead: { signal: withMessage(selectRow("signal", "sign-in")), values: withMessage(VALUES + PREVIEW) },
});
