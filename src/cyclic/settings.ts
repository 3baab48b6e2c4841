import type { Setting, ValuesOf } from "../base/setting-declarations";
import { choice, exactText, flag, milliseconds, record, separateRows } from "../base/setting-kinds";
import { MESSAGE, RANGE } from "../signals/message-settings";
import { PROTECTION_SETTINGS } from "./protection-settings";

export const ROW_MESSAGE = { ...MESSAGE, required: "chosen" } as Setting<string | number>;
export const CYCLE_TIME = milliseconds(1);

/** What only a sender's row has. */
export const CONTENT_COLUMNS = { rotate: flag(), values: record() };

/** The messages that are sent or watched: those of an ECU, and those of the rows. */
export const CHOICE_SETTINGS = {
  // Its choices come from the database.
  ecu: exactText({ choices: [], icon: "microchip" }),
  messages: separateRows(
    { message: ROW_MESSAGE, cycleTime: CYCLE_TIME, ...PROTECTION_SETTINGS },
    { shortFor: "message" },
  ),
};

export const SENDER_SETTINGS = {
  ecu: CHOICE_SETTINGS.ecu,
  messages: separateRows(
    { message: ROW_MESSAGE, cycleTime: CYCLE_TIME, ...CONTENT_COLUMNS, ...PROTECTION_SETTINGS },
    { shortFor: "message" },
  ),
  range: RANGE,
  waitForValues: flag(),
  inputTimeout: milliseconds(0, { icon: "heartbeat" }),
  onTimeout: choice(["stop", "defaults"], {
    icon: "hand-stop-o",
    when: ({ inputTimeout = 0 }: { inputTimeout?: number }) => inputTimeout > 0,
  }),
};

export type SenderSettings = ValuesOf<typeof SENDER_SETTINGS>;
