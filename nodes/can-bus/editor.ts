import { DRIVER_SETTINGS } from "../../src/bus/drivers";
import { baseName, configNode } from "../editor/form";
import { registerNode, type StoredNode } from "../editor/register-node";
import { searchLongLists, stopSearchingLongLists } from "../editor/search-select";
import { followDriver, offerOwnInterface } from "./editor/driver-choice";
import { offerFoundChannels } from "./editor/found-channels";
import { addMonitorTab, removeMonitorTab } from "./editor/monitor";
import { SETTINGS } from "./settings";

function label(node: StoredNode<typeof SETTINGS>): string {
  const driver = node.driver || String(SETTINGS.driver.ifMissing);
  const { ifMissing = "" } = SETTINGS.channel.variants?.settings[driver] ?? {};
  const channel = baseName(String(node.channel || ifMissing));
  if (driver === "virtual" && channel === DRIVER_SETTINGS.virtual.channel.initial) return "virtual bus";
  return driver === "socketcan" ? channel : `${driver} ${channel}`;
}

registerNode(SETTINGS, {
  category: "config",
  // Whether a driver can be used depends on the machine.
  deployCheck: "alone",
  label,
  prepare({ id }): undefined {
    followDriver();
    if (!configNode(id)) offerOwnInterface();
    offerFoundChannels();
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
