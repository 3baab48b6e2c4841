import type { Setting } from "../../src/base/setting-declarations";
import { choice, flag } from "../../src/base/setting-kinds";
import { FORMAT_SETTINGS } from "../../src/frame/forms/format-settings";
import { NAME } from "../common-settings";

/** For an option that makes no difference to reading. */
function forWriting<Value>(setting: Setting<Value>): Setting<Value> {
  return { ...setting, when: Object.assign({ action: ["format"] }, setting.when) };
}

const { format, ...options } = FORMAT_SETTINGS;

export const SETTINGS = {
  name: NAME,
  action: choice(["parse", "format"], { icon: "random" }),
  format,
  stream: flag(),
  batch: flag({ when: { action: ["parse"] } }),
  ...options,
  time: forWriting(options.time),
  frameVersion: forWriting(options.frameVersion),
  textVersion: forWriting(options.textVersion),
};
