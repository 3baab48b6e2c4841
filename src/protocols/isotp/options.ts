import type { Settings } from "../../base/settings";
import type { FrameFilter } from "../../bus/filter";
import { FD_LENGTHS, MAX_CLASSIC_LENGTH, MAX_EXTENDED_ID, MAX_FD_LENGTH } from "../../frame/frame";
import { readMaxSize } from "../parts/open-transfers";
import { type Limits, readMaxWait } from "../endpoints/endpoint";
import type { CanId, Framing } from "./frames";
import { answersTo, isFixed, isFunctional, partnerOf, toCanId } from "./ids";

export interface IsoTpOptions extends Limits {
  tx: Framing;
  /** Several ids, where `tx` speaks to all ECUs. */
  rx: FrameFilter[];
  rxAddress?: number;
  /** An id on which requests to all ECUs are heard too. */
  functional?: CanId;
  /** What our flow control asks for, as its bytes. */
  blockSize: number;
  stMin: number;
}

const ID_FORM = "an id in hex, such as 7E0 or 18DA10F1";
const FRAME_SIZES = FD_LENGTHS.filter((length) => length >= MAX_CLASSIC_LENGTH);

export function filterOf({ id, ext, mask = MAX_EXTENDED_ID }: CanId & { mask?: number }): FrameFilter {
  return { id, mask, format: ext ? "extended" : "standard", type: "data" };
}

function readId(settings: Settings, key: string): CanId | undefined {
  const value = settings.raw(key);
  const id = toCanId(value);
  if (!id && value !== undefined) throw settings.invalid(key, ID_FORM);
  return id;
}

function readIncoming(settings: Settings, tx: CanId): FrameFilter[] {
  const rx = readId(settings, "rxId") ?? partnerOf(tx);
  if (isFunctional(tx)) return [answersTo(tx), ...(rx ? [rx] : [])].map(filterOf);
  if (!rx) throw settings.invalid("rxId", "the id on which the other side sends, in hex");
  return [filterOf(rx)];
}

function readAddresses(settings: Settings, tx: CanId): [tx?: number, rx?: number] {
  const addressing = settings.choice("addressing", ["normal", "fixed", "extended", "mixed"]);
  const isImplied = settings.raw("addressing") === undefined && settings.raw("txAddress") !== undefined;
  if (addressing === "fixed" && !isFixed(tx) && !(tx.ext && isFunctional(tx)))
    throw settings.invalid(
      "txId",
      "18DA, the target and the source for normal fixed addressing, as in 18DA10F1",
    );
  if (addressing !== "extended" && addressing !== "mixed" && !isImplied) return [];
  const txAddress = settings.hexNumber("txAddress", 0xff);
  if (txAddress === undefined)
    throw settings.invalid("txAddress", `a byte in hex for ${addressing} addressing`);
  const rxAddress = addressing === "mixed" ? txAddress : settings.hexNumber("rxAddress", 0xff);
  if (rxAddress === undefined && !isImplied)
    throw settings.invalid("rxAddress", "a byte in hex for extended addressing");
  return [txAddress, rxAddress ?? txAddress];
}

function readStMin(settings: Settings): number {
  const ms = settings.number("stMin", 0, 127) ?? 0;
  const tenths = Math.round(ms * 10);
  if (Number.isInteger(ms)) return ms;
  if (ms < 1 && tenths / 10 === ms) return 0xf0 + tenths;
  throw settings.invalid("stMin", "whole milliseconds, or 0.1 to 0.9");
}

function readFrameSize(settings: Settings): number {
  const size = settings.wholeNumber("frameSize", MAX_CLASSIC_LENGTH, MAX_FD_LENGTH) ?? MAX_FD_LENGTH;
  if (FRAME_SIZES.includes(size)) return size;
  throw settings.invalid("frameSize", `one of ${FRAME_SIZES.join(", ")}`);
}

/** Throws if the settings are wrong. `usual` stands for those that are missing. */
export function readIsoTpOptions(
  settings: Settings,
  usual: { txId?: CanId; padding?: number } = {},
): IsoTpOptions {
  const txId = readId(settings, "txId") ?? usual.txId;
  if (!txId) throw settings.invalid("txId", ID_FORM);
  const [address, rxAddress] = readAddresses(settings, txId);
  const fd = settings.flag("fd");
  const isUnpadded = settings.raw("padding") === "none";
  return {
    tx: {
      ...txId,
      address,
      padding: isUnpadded ? undefined : (settings.hexNumber("padding", 0xff) ?? usual.padding),
      fd,
      brs: fd && settings.flag("brs"),
      frameSize: fd ? readFrameSize(settings) : MAX_CLASSIC_LENGTH,
    },
    rx: readIncoming(settings, txId),
    rxAddress,
    functional: readId(settings, "functionalId"),
    blockSize: settings.wholeNumber("blockSize", 0, 255) ?? 0,
    stMin: readStMin(settings),
    maxSize: readMaxSize(settings),
    maxWait: readMaxWait(settings),
  };
}
