import {
  checkRow,
  forConfigNode,
  icon,
  NAME_ROW,
  row,
  selectRow,
  shortRow,
  textRow,
  textInput,
} from "../editor/template-rows";

const SERIAL = ["slcan", "usb-can-a"];
const VENDOR = ["pcan", "kvaser", "passthru"];
const NETWORK = ["socketcand", "ethernet"];
const IN_ENGINE = ["socketcan", ...SERIAL, ...VENDOR, ...NETWORK, "virtualcan"];

function only(...drivers: string[]): { when: string } {
  return { when: `driver=${drivers.join("|")}` };
}

export default forConfigNode([
  NAME_ROW,
  selectRow("driver", "plug", ["virtual", ...IN_ENGINE]),
  row(`<label for="node-input-channel">${icon("exchange")} <span id="can-channel-label"></span></label>
    ${textInput("channel")}
    <div class="can-indent" id="can-channels"></div>`),
  shortRow("bitrate", "tachometer", { standard: 500_000, ...only(...SERIAL, ...VENDOR) }),
  checkRow("fd", only("socketcan", "slcan", "pcan", "kvaser")),
  selectRow("dataBitrate", "tachometer", ["", "1000000", "4000000", "5000000", "8000000"], {
    when: "driver=slcan|pcan|kvaser fd=true",
  }),
  checkRow("receiveOwn", only("virtual", "socketcan", ...VENDOR, "virtualcan")),
  checkRow("listenOnly"),
  selectRow("binding", "cogs", ["auto", "package", "direct"], only("socketcan")),
  shortRow("receiveBuffer", "inbox", only("socketcan")),
  selectRow("firmware", "microchip", ["auto", "lawicel", "canable"], only("slcan")),
  selectRow("frameType", "tag", ["standard", "extended"], only("usb-can-a")),
  shortRow("baudRate", "usb", { standard: "", ...only(...SERIAL) }),
  shortRow("startDelay", "hourglass-start", { standard: 0, ...only("slcan") }),
  checkRow("allowVirtual", only("kvaser")),
  textRow("library", "file-o", only("pcan", "kvaser")),
  selectRow("longWidth", "cogs", ["native", "4", "8"], only("passthru")),
  shortRow("localPort", "sign-in", only("ethernet")),
  shortRow("silenceLimit", "heartbeat", { standard: 5000, ...only(...NETWORK) }),
  shortRow("paceBitrate", "tachometer", only(...NETWORK)),
  shortRow("queueSize", "list-ol", { standard: 10_000 }),
  shortRow("maxAge", "clock-o", { standard: 1000 }),
  shortRow("backlog", "database", { standard: 300_000, ...only(...IN_ENGINE) }),
  shortRow("stallLimit", "pause", { standard: 5000, ...only(...IN_ENGINE) }),
  textRow("nodePath", "terminal", only(...IN_ENGINE)),
]);
