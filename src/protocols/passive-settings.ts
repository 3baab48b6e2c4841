import { choice, flag, words } from "../base/setting-kinds";
import { idAsText, toCanId } from "./isotp/ids";
import { pgnList } from "./j1939/numbers";
import { MAX_SIZE } from "./limits";

const WITH_ISOTP = { protocol: ["isotp"] };

/** Which protocol's long messages are joined, and how. */
export const PASSIVE_SETTINGS = {
  protocol: choice(["j1939", "nmea2000", "isotp"], { icon: "puzzle-piece" }),
  fastPgns: pgnList({ icon: "ship", when: { protocol: ["nmea2000"] } }),
  ids: words(toCanId, "a list of ids in hex, such as 7E0 and 7E8", {
    icon: "filter",
    asText: idAsText,
    when: WITH_ISOTP,
  }),
  addressByte: flag({ when: WITH_ISOTP }),
  maxSize: MAX_SIZE,
};
