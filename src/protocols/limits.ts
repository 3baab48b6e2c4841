import { number, wholeNumber } from "../base/setting-kinds";

/** The longest message that is taken or sent, in bytes. */
export const MAX_SIZE = wholeNumber(8, 2 ** 24, { ifMissing: 2 ** 20, icon: "arrows-h" });

/** The bounds of a protocol that sends. */
export const LIMIT_SETTINGS = {
  maxSize: { ...MAX_SIZE, section: "limits" },
  queueSize: wholeNumber(1, 10_000, { ifMissing: 100, icon: "list-ol", section: "limits" }),
  maxWait: number(1, 86_400_000, { ifMissing: 30_000, icon: "clock-o", section: "limits" }),
};
