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

export default forConfigNode([
  NAME_ROW,
  selectRow("source", "database", ["text", "file"]),
  row(TEXT_SOURCE, { classes: "can-source-text" }),
  row('<ol id="can-paths"></ol>', { classes: "can-source-file" }),
  selectRow("bus", "exchange", []),
  '<details id="can-dbc-options"><summary data-i18n="options"></summary>',
  textRow("encoding", "font"),
  selectRow("j1939", "truck", ["auto", "on", "off"]),
  checkRow("reload", { classes: "can-source-file" }),
  "</details>",
  '<div id="can-database"></div>',
]);
