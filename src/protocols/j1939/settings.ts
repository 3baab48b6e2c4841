import { choice, flag, parsedText, wholeNumber } from "../../base/setting-kinds";
import { LIMIT_SETTINGS } from "../limits";
import { NULL_ADDRESS, pgnList } from "./numbers";

function nameDigits(text: string): string | undefined {
  const digits = text.replace(/^0x/i, "");
  return /^(?:[0-9a-f]{16})?$/i.test(digits) ? digits : undefined;
}

export const J1939_SETTINGS = {
  address: wholeNumber(0, NULL_ADDRESS - 1, { ifMissing: 128, icon: "map-marker" }),
  keepAddress: flag(),
  j1939Name: parsedText(nameDigits, "16 hex digits", { icon: "id-card-o" }),
  receive: choice(["all", "own"], { icon: "sign-out" }),
  answers: pgnList({ icon: "reply" }),
  nmea2000: flag(),
  fastPgns: pgnList({ icon: "ship", when: { nmea2000: [true] } }),
  ...LIMIT_SETTINGS,
};
