import {
  checkRow,
  forConfigNode,
  icon,
  NAME_ROW,
  row,
  selectRow,
  shortRow,
  textInput,
} from "../editor/template-rows";

const IN_ENGINE = "driver=socketcan|slcan|passthru|virtualcan";

export default forConfigNode([
  NAME_ROW,
  selectRow("driver", "plug", ["virtual", "socketcan", "slcan", "passthru", "virtualcan"]),
  row(`<label for="node-input-channel">${icon("exchange")} <span id="can-channel-label"></span></label>
    ${textInput("channel")}
    <div class="can-indent" id="can-channels"></div>`),
  shortRow("bitrate", "tachometer", { standard: 500_000, when: "driver=slcan|passthru" }),
  checkRow("fd", { when: "driver=socketcan|slcan" }),
  selectRow("dataBitrate", "tachometer", ["", "5000000"], { when: "driver=slcan" }),
  checkRow("receiveOwn", { when: "driver=virtual|socketcan|passthru|virtualcan" }),
  checkRow("listenOnly"),
  selectRow("binding", "cogs", ["auto", "package", "direct"], { when: "driver=socketcan" }),
  shortRow("receiveBuffer", "inbox", { when: "driver=socketcan" }),
  shortRow("baudRate", "usb", { standard: 115_200, when: "driver=slcan" }),
  shortRow("startDelay", "hourglass-start", { standard: 0, when: "driver=slcan" }),
  selectRow("longWidth", "cogs", ["native", "4", "8"], { when: "driver=passthru" }),
  shortRow("queueSize", "list-ol", { standard: 10_000 }),
  shortRow("maxAge", "clock-o", { standard: 1000 }),
  shortRow("backlog", "database", { standard: 300_000, when: IN_ENGINE }),
  shortRow("stallLimit", "pause", { standard: 5000, when: IN_ENGINE }),
]);
