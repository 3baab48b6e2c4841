import { CanError, orError } from "../../../src/base/errors";
import type { Setting } from "../../../src/base/setting-declarations";
import { Settings } from "../../../src/base/settings";
import { valueOf } from "../../editor/dom";
import { configField } from "../../editor/form";
import { ask } from "../../editor/server";
import { initialOf, showValue, valueIn } from "../../editor/setting-fields";
import { SETTINGS } from "../settings";

type Key = "channel" | "receiveOwn";

/** What these should be depends on the driver. */
const FOLLOWING_THE_DRIVER: Key[] = ["channel", "receiveOwn"];

function settingOf(key: Key, driver: string): Setting | undefined {
  return SETTINGS[key].variants?.settings[driver];
}

/** Whether a value that was given for one driver is meant for the next one too. */
function carriesOver(
  key: Key,
  value: unknown,
  isTyped: boolean,
  drivers: { from: string; to: string },
): boolean {
  const before = settingOf(key, drivers.from);
  if (key === "receiveOwn") return isTyped || (before !== undefined && value !== initialOf(before));
  // The virtual driver takes any name, and would then be green with nobody on it.
  if (!isTyped || drivers.to === "virtual") return false;
  const parsed = orError(() => settingOf(key, drivers.to)?.parse(new Settings({ channel: value }), key));
  return !(parsed instanceof CanError);
}

/** Gives each driver its own channel, and gives it back when the driver is chosen again. */
export function followDriver(): void {
  const driver = configField("driver");
  const typed = new Set<unknown>();
  const remembered = new Map<string, unknown>();
  let from = valueOf(driver);
  $("#can-bus-form").on("input", ({ target }) => typed.add(target));
  driver.on("input", () => {
    const to = valueOf(driver);
    for (const key of FOLLOWING_THE_DRIVER) {
      const field = configField(key);
      const setting = settingOf(key, to);
      const value = valueIn(field);
      remembered.set(`${from} ${key}`, value);
      if (!setting) continue;
      const fresh = carriesOver(key, value, typed.has(field[0]), { from, to }) ? value : initialOf(setting);
      showValue(field, setting, key, remembered.get(`${to} ${key}`) ?? fresh);
      if (valueIn(field) !== value) typed.delete(field[0]);
    }
    from = to;
  });
}

/** Starts a new bus on the machine's CAN interface, if there is one. */
export function offerOwnInterface(): void {
  const form = $("#can-bus-form");
  const driver = configField("driver");
  const channel = configField("channel");
  let isTouched = false;
  driver.add(channel).on("input", () => (isTouched = true));
  void ask("channels", { driver: "socketcan" }).then((reply) => {
    const found = "error" in reply ? [] : reply.channels.map((each) => each.channel);
    const best = found.find((name) => !/^vx?can/.test(name)) ?? found[0];
    if (best === undefined || !form[0]?.isConnected || isTouched) return;
    driver.val("socketcan").trigger("input").trigger("change");
    channel.val(best).trigger("change");
  });
}
