import type { EditorNodeProperties } from "node-red";
import { MAX_TIMER_MS } from "../../src/base/clock";
import { handleOf } from "../../src/bus/drivers/pcan/handles";
import { parseServerAddress } from "../../src/bus/drivers/socketcand/address";
import { parseAddress } from "../../src/bus/network/address";
import type { Failure, Routes } from "../api";
import { button, note, t, valueOf } from "../editor/dom";
import {
  baseName,
  configField,
  configNode,
  isBlank,
  optionalNumber,
  rowsNotChosen,
  showDefaults,
  showRowsByChoice,
  validator,
} from "../editor/form";
import { searchLongLists, stopSearchingLongLists } from "../editor/search-select";
import { ask, latestOnly } from "../editor/server";
import { addMonitorTab, removeMonitorTab } from "./editor/monitor";
import { guideNewBus, NEW_VIRTUAL_BUS } from "./editor/new-bus";

interface Properties extends EditorNodeProperties {
  driver?: string;
  channel?: string;
  bitrate?: string;
  fd?: boolean;
  dataBitrate?: string;
  receiveOwn?: boolean;
  listenOnly?: boolean;
  binding?: string;
  receiveBuffer?: string;
  baudRate?: string;
  startDelay?: string;
  longWidth?: string;
  firmware?: string;
  frameType?: string;
  allowVirtual?: boolean;
  library?: string;
  nodePath?: string;
  localPort?: string;
  silenceLimit?: string;
  paceBitrate?: string;
  queueSize?: string;
  maxAge?: string;
  backlog?: string;
  stallLimit?: string;
}

const CHANNEL_CHECKS = new Map<string, (channel: string) => boolean>([
  ["socketcan", (channel) => /^[^\s/:]{0,15}$/.test(channel)],
  ["slcan", (channel) => channel !== ""],
  ["usb-can-a", (channel) => channel !== ""],
  ["pcan", (channel) => channel === "" || handleOf(channel) !== undefined],
  ["kvaser", (channel) => /^\d{0,3}$/.test(channel)],
  ["socketcand", (channel) => parseServerAddress(channel) !== undefined],
  ["ethernet", (channel) => parseAddress(channel)?.path === ""],
  ["virtualcan", (channel) => /^(?:tcp:\/\/[^\s/]+\/)?[\w.-]{1,32}$|^$/.test(channel)],
]);

const NAMED_CAN0_BY_DEFAULT = ["virtual", "socketcan", "virtualcan"];

/** While the dialog is open, validation must go by its fields and not by the stored node. */
function current(node: Properties, name: keyof Properties): unknown {
  const input = $("#can-bus-form").data("node") === node ? configField(name) : undefined;
  if (!input) return node[name];
  return input.is(":checkbox") ? input.prop("checked") : valueOf(input);
}

function checkChannel(this: Properties, value: unknown): string | undefined {
  const driver = String(current(this, "driver"));
  const channel = typeof value === "string" ? value.trim() : "";
  const isValid = (channel !== "" && isBlank(channel)) || (CHANNEL_CHECKS.get(driver)?.(channel) ?? true);
  return isValid ? undefined : t(`channel.${driver}.invalid`);
}

function checkBinding(this: Properties, value: unknown): string | undefined {
  const needsDirect = (["fd", "receiveOwn", "receiveBuffer"] as const).some((name) =>
    Boolean(current(this, name)),
  );
  return value === "package" && current(this, "driver") === "socketcan" && needsDirect
    ? t("binding.invalid")
    : undefined;
}

function checkDataBitrate(this: Properties, value: unknown): string | undefined {
  const isTooFast =
    value === "8000000" && current(this, "driver") === "slcan" && current(this, "fd") === true;
  return isTooFast ? t("dataBitrate.invalid") : undefined;
}

function channelsView(reply: Routes["channels"]["reply"] | Failure): JQuery[] {
  if ("error" in reply) return [note(reply.error.message, "error")];
  const choices = reply.channels.map(({ channel, detail }) =>
    button(detail ? `${channel} (${detail})` : channel).on("click", () =>
      configField("channel").val(channel).trigger("input").trigger("change"),
    ),
  );
  return [
    note(choices.length > 0 ? t("found") : t(`channel.${valueOf(configField("driver"))}.none`)),
    ...choices,
  ];
}

function prepare(node: Properties): void {
  $("#can-bus-form").data("node", node);
  const showChannels = latestOnly((reply: Routes["channels"]["reply"] | Failure) =>
    $("#can-channels").empty().append(channelsView(reply)),
  );
  const showDriver = (): void => {
    const driver = valueOf(configField("driver"));
    $("#can-channel-label").text(t(`channel.${driver}.label`));
    configField("channel")
      .attr("placeholder", t(`channel.${driver}.hint`))
      .trigger("change");
    configField("baudRate").attr("placeholder", driver === "usb-can-a" ? 2_000_000 : 115_200);
    $("#can-channels").empty();
    showChannels(ask("channels", { driver }));
  };
  configField("driver").on("input", showDriver);
  $("#can-bus-form").on("input", () =>
    configField("binding").add(configField("dataBitrate")).trigger("change"),
  );
  showDriver();
}

RED.nodes.registerType<Properties>("can-bus", {
  category: "config",
  icon: "can-bus.svg",
  defaults: {
    name: { value: "" },
    driver: { value: "virtual" },
    channel: { value: NEW_VIRTUAL_BUS.channel, validate: validator(checkChannel) },
    bitrate: { value: "", validate: optionalNumber(1000, 1_000_000) },
    fd: { value: false },
    dataBitrate: { value: "", validate: validator(checkDataBitrate) },
    receiveOwn: { value: NEW_VIRTUAL_BUS.receiveOwn },
    listenOnly: { value: false },
    binding: { value: "auto", validate: validator(checkBinding) },
    receiveBuffer: { value: "", validate: optionalNumber(1, 2 ** 30 - 1) },
    baudRate: { value: "", validate: optionalNumber(300, 12_000_000) },
    startDelay: { value: "", validate: optionalNumber(0, 5000) },
    longWidth: { value: "native" },
    firmware: { value: "auto" },
    frameType: { value: "standard" },
    allowVirtual: { value: false },
    library: { value: "" },
    nodePath: { value: "" },
    localPort: { value: "", validate: optionalNumber(1, 65535) },
    silenceLimit: { value: "", validate: optionalNumber(0, MAX_TIMER_MS) },
    paceBitrate: { value: "", validate: optionalNumber(1000, 1_000_000) },
    queueSize: { value: "", validate: optionalNumber(1, 1_000_000) },
    maxAge: { value: "", validate: optionalNumber(1, MAX_TIMER_MS) },
    backlog: { value: "", validate: optionalNumber(1, 10_000_000) },
    stallLimit: { value: "", validate: optionalNumber(10, MAX_TIMER_MS) },
  },
  label() {
    const { name, driver = "virtual", channel } = this;
    if (!name && driver === "virtual" && channel === NEW_VIRTUAL_BUS.channel) return "virtual bus";
    const shortChannel = baseName(channel || (NAMED_CAN0_BY_DEFAULT.includes(driver) ? "can0" : ""));
    return name || (driver === "socketcan" ? shortChannel : `${driver} ${shortChannel}`).trim() || driver;
  },
  oneditprepare() {
    showDefaults(this, configField, { channel: "", receiveOwn: false });
    if (!configNode(this.id)) guideNewBus();
    showRowsByChoice(configField);
    prepare(this);
  },
  oneditsave() {
    // A hidden setting left over from another driver would ask for what this one cannot do.
    const hidden = rowsNotChosen(configField);
    hidden.find("input[type=text]").val("");
    hidden.find("input[type=checkbox]").prop("checked", false);
    hidden.find("select").prop("selectedIndex", 0);
  },
  onpaletteadd() {
    addMonitorTab();
    searchLongLists();
  },
  onpaletteremove() {
    removeMonitorTab();
    stopSearchingLongLists();
  },
});
