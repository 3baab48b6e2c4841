import type { ValuesOf } from "../../base/setting-declarations";
import type { FrameFilter } from "../../bus/filter";
import { MAX_CLASSIC_LENGTH, MAX_EXTENDED_ID } from "../../frame/frame";
import type { Limits } from "../endpoints/endpoint";
import type { CanId, Framing } from "./frames";
import { answersTo, isFunctional, partnerOf } from "./ids";
import type { ISOTP_SETTINGS } from "./settings";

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

type IsoTpSettings = Omit<ValuesOf<typeof ISOTP_SETTINGS>, "functionalId"> & { functionalId?: CanId };

export function filterOf({ id, ext, mask = MAX_EXTENDED_ID }: CanId & { mask?: number }): FrameFilter {
  return { id, mask, format: ext ? "extended" : "standard", type: "data" };
}

function incomingFilters({ txId, rxId = partnerOf(txId) }: IsoTpSettings): FrameFilter[] {
  const ofAllEcus = isFunctional(txId) ? [answersTo(txId)] : [];
  return [...ofAllEcus, ...(rxId ? [rxId] : [])].map(filterOf);
}

function stMinByte(ms: number): number {
  return Number.isInteger(ms) ? ms : 0xf0 + Math.round(ms * 10);
}

export function isoTpOptionsOf(settings: IsoTpSettings): IsoTpOptions {
  const { txAddress, padding, fd } = settings;
  return {
    tx: {
      ...settings.txId,
      address: txAddress,
      padding: padding === "none" ? undefined : padding,
      fd,
      brs: settings.brs,
      frameSize: fd ? settings.frameSize : MAX_CLASSIC_LENGTH,
    },
    rx: incomingFilters(settings),
    rxAddress: settings.rxAddress ?? txAddress,
    functional: settings.functionalId,
    blockSize: settings.blockSize,
    stMin: stMinByte(settings.stMin),
    maxSize: settings.maxSize,
    maxWait: settings.maxWait,
  };
}
