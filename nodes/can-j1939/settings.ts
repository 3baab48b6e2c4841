import { milliseconds, parsed, rows, wholeNumber } from "../../src/base/setting-kinds";
import { ACKNOWLEDGEMENT, NULL_ADDRESS, PGN_FORMS, toPgn } from "../../src/protocols/j1939/numbers";
import { J1939_SETTINGS } from "../../src/protocols/j1939/settings";
import { GLOBAL_ADDRESS } from "../../src/signals/j1939";
import { BUS, NAME } from "../common-settings";

const REQUEST_COLUMNS = {
  pgn: parsed(toPgn, PGN_FORMS, {
    required: PGN_FORMS,
    check: (pgn: number) =>
      pgn === ACKNOWLEDGEMENT ? "another PGN than that of an acknowledgement" : undefined,
  }),
  destination: wholeNumber(0, GLOBAL_ADDRESS, {
    ifMissing: GLOBAL_ADDRESS,
    check: (address: number) =>
      address === NULL_ADDRESS ? "an address from 0 to 253, or 255 for everyone" : undefined,
  }),
  interval: milliseconds(0),
};

const { address, keepAddress, j1939Name, receive, ...others } = J1939_SETTINGS;

export const SETTINGS = {
  name: NAME,
  bus: BUS,
  address,
  keepAddress,
  j1939Name,
  receive,
  requests: rows(REQUEST_COLUMNS, { shortFor: "pgn", icon: "question" }),
  ...others,
};
