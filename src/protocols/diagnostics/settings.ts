import { allWith } from "../../base/setting-declarations";
import { flag, number } from "../../base/setting-kinds";
import { FRAMING_SETTINGS, ID_SETTINGS } from "../isotp/settings";
import { LIMIT_SETTINGS } from "../limits";

const DAY_MS = 86_400_000;
const ALL_OBD_ECUS = "7DF";

export const DIAGNOSTIC_SETTINGS = {
  txId: { ...ID_SETTINGS.txId, required: undefined, ifMissing: ALL_OBD_ECUS, initial: ALL_OBD_ECUS },
  rxId: ID_SETTINGS.rxId,
  testerPresent: flag(),
  ...allWith(
    { section: "timing" },
    {
      timeout: number(1, DAY_MS, { ifMissing: 1000, icon: "clock-o" }),
      pendingTimeout: number(1, DAY_MS, { ifMissing: 6000, icon: "clock-o" }),
      overallTimeout: number(1, DAY_MS, { ifMissing: 60_000, icon: "clock-o" }),
      collect: number(1, DAY_MS, { ifMissing: 100, icon: "users" }),
      testerPresentInterval: number(1, DAY_MS, {
        ifMissing: 2000,
        icon: "heartbeat",
        when: { testerPresent: [true] },
      }),
    },
  ),
  ...allWith(
    { section: "frames" },
    // OBD-II demands full frames, and many ECUs ignore others.
    { ...FRAMING_SETTINGS, padding: { ...FRAMING_SETTINGS.padding, ifMissing: "00" } },
  ),
  ...LIMIT_SETTINGS,
};
