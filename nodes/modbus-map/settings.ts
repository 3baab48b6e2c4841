import { CanError } from "../../src/base/errors";
import { allWith, type ValuesOf } from "../../src/base/setting-declarations";
import { flag, text, wholeNumber } from "../../src/base/setting-kinds";
import { REGISTERS } from "../../src/gateway/register-table";
import { FRESHNESS_SETTINGS } from "../../src/readings/settings";
import { DATABASE, NAME, OPTIONAL_BUS } from "../common-settings";

function checkSendWrites(sendWrites: boolean, others: { bus: string }): CanError | undefined {
  if (!sendWrites || others.bus !== "") return undefined;
  const details = { field: ["sendWrites"] };
  return new CanError("CAN_INVALID_SETTING", "Choose a bus, so that writes can be sent", details);
}

export const SETTINGS = {
  name: NAME,
  bus: OPTIONAL_BUS,
  database: DATABASE,
  registers: REGISTERS,
  sendWrites: flag({ check: checkSendWrites }),
  listen: flag({ initial: true }),
  ...allWith(
    { when: { listen: [true] } },
    {
      host: text({ icon: "globe", ifMissing: "127.0.0.1", isShort: true }),
      port: wholeNumber(1, 65535, { icon: "sign-in", ifMissing: 5020 }),
      maxConnections: wholeNumber(1, 1000, { icon: "users", ifMissing: 16 }),
    },
  ),
  unitId: wholeNumber(0, 255, { icon: "hashtag" }),
  ...FRESHNESS_SETTINGS,
};

export type MapSettings = ValuesOf<typeof SETTINGS>;
