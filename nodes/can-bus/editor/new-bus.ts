import { valueOf } from "../../editor/dom";
import { configField } from "../../editor/form";
import { ask } from "../../editor/server";

/** A virtual bus must not pass for an interface. It also hears itself, or a flow with one bus would get nothing. */
export const NEW_VIRTUAL_BUS = { channel: "virtual", receiveOwn: true };

/** Moves a new bus's defaults along with its driver, and starts on the machine's CAN interface if there is one. */
export function guideNewBus(): void {
  const form = $("#can-bus-form");
  const driver = configField("driver");
  const channel = configField("channel");
  const receiveOwn = configField("receiveOwn");
  const touched = new Set<unknown>();
  form.on("input", ({ target }) => touched.add(target));
  driver.on("input", () => {
    const isVirtual = valueOf(driver) === "virtual";
    if (!touched.has(channel[0])) channel.val(isVirtual ? NEW_VIRTUAL_BUS.channel : "");
    if (!touched.has(receiveOwn[0])) receiveOwn.prop("checked", isVirtual);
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
