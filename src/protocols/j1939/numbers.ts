import { fromHex, isWholeNumber } from "../../base/numbers";
import type { Setting, SettingOptions } from "../../base/setting-declarations";
import { words } from "../../base/setting-kinds";
import { pgnOf } from "../../signals/j1939";

export const REQUEST = 0xea00;
export const ACKNOWLEDGEMENT = 0xe800;
export const ADDRESS_CLAIM = 0xee00;
export const DM1 = 0xfeca;
export const DM2 = 0xfecb;
/** The source of a node that has no address. */
export const NULL_ADDRESS = 254;
export const USUAL_PRIORITY = 6;

export const PGN_FORMS = "a PGN such as 65226, 0xFECA or DM1";
const NAMED_PGNS = new Map([
  ["DM1", DM1],
  ["DM2", DM2],
]);

/** Digits are decimal, as J1939 writes its numbers, and anything else is hex. Undefined if it is no PGN. */
export function toPgn(value: unknown): number | undefined {
  const text = typeof value === "string" ? value.trim().toUpperCase() : "";
  const pgn = NAMED_PGNS.get(text) ?? (/^\d+$/.test(text) ? Number(text) : fromHex(value));
  return isWholeNumber(pgn, 0, 0x3ffff) && pgnOf(pgn << 8) === pgn ? pgn : undefined;
}

export function pgnList(options: SettingOptions<number[]>): Setting<number[]> {
  return words(toPgn, `a list in which each is ${PGN_FORMS}`, options);
}
