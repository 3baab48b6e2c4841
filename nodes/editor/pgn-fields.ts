import { toPgn } from "../../src/protocols/j1939/numbers";
import { t } from "./dom";
import { isBlank, validator } from "./form";

/** Blank, or PGNs with commas or blanks between them. */
export const PGN_LIST = {
  value: "",
  validate: validator((value) => {
    const words = isBlank(value) ? [] : (String(value).match(/[^\s,;]+/g) ?? []);
    return words.every((word) => toPgn(word) !== undefined) ? undefined : t("invalid.pgn");
  }),
};
