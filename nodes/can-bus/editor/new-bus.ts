import { valueOf } from "../../editor/dom";
import { configField } from "../../editor/form";
import { ask } from "../../editor/server";
import { initialOf, showValue } from "../../editor/setting-fields";
import { SETTINGS } from "../settings";

/** What a new bus starts with for these depends on its driver. */
const FOLLOWING_THE_DRIVER = ["channel", "receiveOwn"] as const;

/** Moves a new bus's defaults along with its driver, and starts on the machine's CAN interface if there is one. */
export function guideNewBus(): void {
  const form = $("#can-bus-form");
  const driver = configField("driver");
  const channel = configField("channel");
  const touched = new Set<unknown>();
  form.on("input", ({ target }) => touched.add(target));
  driver.on("input", () => {
    for (const key of FOLLOWING_THE_DRIVER) {
      const setting = SETTINGS[key].variants?.settings[valueOf(driver)];
      const field = configField(key);
      if (setting && !touched.has(field[0])) showValue(field, setting, key, initialOf(setting));
    }
  });
  void ask("channels", { driver: "socketcan" }).then((reply) => {
    const found = "error" in reply ? [] : reply.channels.map((each) => each.channel);
    const best = found.find((name) => !/^vx?can/.test(name)) ?? found[0];
    if (best === undefined || !form[0]?.isConnected || [driver, channel].some((each) => touched.has(each[0])))
      return;
    driver.val("socketcan").trigger("input").trigger("change");
    channel.val(best).trigger("change");
  });
}
