import { dialogRows, forConfigNode, icon, row, selectRow, text } from "../editor/dialog-rows";
import { SETTINGS } from "./settings";

const TEXT_SOURCE = `<div class="can-indent">
  <button type="button" class="red-ui-button" id="can-choose-file">${icon("upload")} ${text("chooseFile")}</button>
  <span class="can-hint" id="can-file-name"></span>
  <button type="button" class="red-ui-button red-ui-button-small" id="can-show-text" data-i18n="showText"></button>
</div>
<input type="file" id="can-file-picker" accept=".dbc,.kcd,.sym,.arxml,.xml,.json,.txt" style="display: none" />
<textarea id="can-text" spellcheck="false" data-i18n="[placeholder]pasteHint"></textarea>`;

const TABS = `<span class="button-group">
  <button type="button" class="red-ui-button toggle selected" data-tab="can-file">${icon("file-o")} ${text("tabs.file")}</button><button
    type="button" class="red-ui-button toggle" data-tab="can-own">${icon("pencil")} ${text("tabs.own")}</button>
</span>
<button type="button" class="red-ui-button" id="can-export">${icon("download")} ${text("export")}</button>`;

const { name, ...fileSettings } = SETTINGS;

const FILE_ROWS = dialogRows(fileSettings, {
  instead: {
    text: row(TEXT_SOURCE),
    files: row('<ol id="can-paths"></ol>'),
    bus: selectRow("bus", "exchange"),
  },
});

export default forConfigNode(`${dialogRows({ name })}
${row(TABS, "can-dbc-tabs")}
<div id="can-export-problem"></div>
<div id="can-own" hidden></div>
<div id="can-file">${FILE_ROWS}<div id="can-database"></div></div>`);
