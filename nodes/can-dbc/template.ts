import {
  checkRow,
  forConfigNode,
  icon,
  NAME_ROW,
  row,
  selectRow,
  text,
  textRow,
} from "../editor/template-rows";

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

export default forConfigNode([
  NAME_ROW,
  row(TABS, { classes: "can-dbc-tabs" }),
  '<div id="can-export-problem"></div><div id="can-own" hidden></div><div id="can-file">',
  selectRow("source", "database", ["text", "file"]),
  row(TEXT_SOURCE, { classes: "can-source-text" }),
  row('<ol id="can-paths"></ol>', { classes: "can-source-file" }),
  selectRow("bus", "exchange", []),
  '<details id="can-dbc-options"><summary data-i18n="options"></summary>',
  textRow("encoding", "font"),
  selectRow("j1939", "truck", ["auto", "on", "off"]),
  checkRow("reload", { classes: "can-source-file" }),
  "</details>",
  '<div id="can-database"></div></div>',
]);
