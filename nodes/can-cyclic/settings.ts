import { allWith } from "../../src/base/setting-declarations";
import { flag } from "../../src/base/setting-kinds";
import { SENDER_SETTINGS } from "../../src/cyclic/settings";
import { NAME, OPTIONAL_BUS, OPTIONAL_DATABASE } from "../common-settings";
import { FRAMES } from "./frame-settings";

function usesDatabase({ frames }: { frames: unknown[] }): boolean {
  return frames.length === 0;
}

const { ecu, messages, range, waitForValues, ...timeout } = SENDER_SETTINGS;
const database = {
  ...OPTIONAL_DATABASE,
  required: "chosen, unless plain frames are sent",
  requiredWhen: usesDatabase,
};

export const SETTINGS = {
  name: NAME,
  bus: OPTIONAL_BUS,
  ...allWith({ offeredWhen: usesDatabase }, { database, ecu, messages, range }),
  frames: FRAMES,
  autostart: flag({ ifMissing: true }),
  waitForValues: { ...waitForValues, offeredWhen: usesDatabase },
  ...timeout,
};
