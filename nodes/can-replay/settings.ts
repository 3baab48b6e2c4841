import { CanError, orError } from "../../src/base/errors";
import { choice, flag, number, parsedText, text } from "../../src/base/setting-kinds";
import { readTimeZone, TIME_ZONE_FORMS } from "../../src/base/time-zone";
import { NAME, OPTIONAL_BUS } from "../common-settings";
import { FILE, FOLDER_SETTINGS } from "../log-path-settings";

function knownZone(name: string): string | undefined {
  return orError(() => readTimeZone(name)) instanceof CanError ? undefined : name;
}

export const SETTINGS = {
  name: NAME,
  file: FILE,
  bus: OPTIONAL_BUS,
  channel: text({ icon: "filter", isShort: true }),
  timing: choice(["original", "none"], { icon: "clock-o" }),
  speed: number(0.001, 1_000_000, { ifMissing: 1, icon: "forward", when: { timing: ["original"] } }),
  timeZone: parsedText(knownZone, TIME_ZONE_FORMS, { icon: "globe" }),
  loop: flag(),
  autostart: flag(),
  ...FOLDER_SETTINGS,
};
