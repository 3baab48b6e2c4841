import { fromHex, isWholeNumber } from "../../base/numbers";
import { choice, flag, hexNumber, number, numberAsHex, parsed, wholeNumber } from "../../base/setting-kinds";
import type { Settings } from "../../base/settings";
import { FD_LENGTHS, MAX_CLASSIC_LENGTH, MAX_FD_LENGTH } from "../../frame/frame";
import { LIMIT_SETTINGS } from "../limits";
import type { CanId } from "./frames";
import { idAsText, isFixed, isFunctional, partnerOf, toCanId } from "./ids";

const ID_FORM = "an id in hex, such as 7E0 or 18DA10F1";
const ID_FIELD = { asText: idAsText, isShort: true };
const FRAME_SIZES = FD_LENGTHS.filter((length) => length >= MAX_CLASSIC_LENGTH);
const WITH_FD = { fd: [true] };

function checkTxId(id: CanId, { addressing }: { addressing: string }): string | undefined {
  if (addressing !== "fixed" || isFixed(id) || (id.ext && isFunctional(id))) return undefined;
  return "18DA, the target and the source for normal fixed addressing, as in 18DA10F1";
}

function checkStMin(ms: number): string | undefined {
  const isTenths = ms < 1 && Math.round(ms * 10) / 10 === ms;
  return Number.isInteger(ms) || isTenths ? undefined : "whole milliseconds, or 0.1 to 0.9";
}

function toPadding(stored: unknown): number | "none" | undefined {
  const byte = fromHex(stored);
  return byte === "none" || isWholeNumber(byte, 0, 0xff) ? byte : undefined;
}

/** A first byte without an `addressing` stands for extended addressing, with the same byte both ways. */
function impliedAddress(stored: Settings): unknown {
  return stored.raw("addressing") === undefined ? stored.raw("txAddress") : undefined;
}

export const ID_SETTINGS = {
  txId: parsed(toCanId, ID_FORM, {
    ...ID_FIELD,
    required: ID_FORM,
    initial: "7E0",
    icon: "arrow-right",
    check: checkTxId,
  }),
  rxId: parsed(toCanId, ID_FORM, {
    ...ID_FIELD,
    required: "the id on which the other side sends, in hex",
    requiredWhen: ({ txId }: { txId: CanId }) => !isFunctional(txId) && !partnerOf(txId),
    icon: "arrow-left",
  }),
};

/** How frames are made, and asked for. */
export const FRAMING_SETTINGS = {
  addressing: choice(["normal", "fixed", "extended", "mixed"], {
    implied: (stored) => (impliedAddress(stored) === undefined ? undefined : "extended"),
    icon: "map-marker",
  }),
  txAddress: hexNumber(0xff, {
    required: "a byte in hex for extended or mixed addressing",
    when: { addressing: ["extended", "mixed"] },
    icon: "arrow-right",
  }),
  rxAddress: hexNumber(0xff, {
    required: "a byte in hex for extended addressing",
    implied: impliedAddress,
    when: { addressing: ["extended"] },
    icon: "arrow-left",
  }),
  padding: parsed(toPadding, "a byte in hex, or none", {
    asText: numberAsHex,
    isShort: true,
    icon: "ellipsis-h",
  }),
  blockSize: wholeNumber(0, 255, { ifMissing: 0, icon: "th" }),
  stMin: number(0, 127, { ifMissing: 0, check: checkStMin, icon: "hourglass-o" }),
  fd: flag(),
  frameSize: wholeNumber(MAX_CLASSIC_LENGTH, MAX_FD_LENGTH, {
    ifMissing: MAX_FD_LENGTH,
    check: (size: number) => (FRAME_SIZES.includes(size) ? undefined : `one of ${FRAME_SIZES.join(", ")}`),
    when: WITH_FD,
    icon: "arrows-h",
  }),
  brs: flag({ when: WITH_FD }),
};

export const ISOTP_SETTINGS = {
  ...ID_SETTINGS,
  functionalId: parsed(toCanId, ID_FORM, { ...ID_FIELD, icon: "bullhorn" }),
  ...FRAMING_SETTINGS,
  ...LIMIT_SETTINGS,
};
