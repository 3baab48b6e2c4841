import { readSettings } from "../base/setting-declarations";
import type { Settings } from "../base/settings";
import type { CanFrame } from "../frame/frame";
import { type CanId, FLOW_CONTROL } from "./isotp/frames";
import { isDiagnosticId, keyOfId, partnerOf } from "./isotp/ids";
import { IsoTpListener } from "./isotp/listener";
import { isTransportFrame, J1939Listener } from "./j1939/listener";
import { FastPacketListener, isFastPacket } from "./nmea2000/fast-packets";
import { fastPgns } from "./nmea2000/fast-pgns";
import type { Bystander, Expiring } from "./parts/open-transfers";
import type { WholeMessage } from "./parts/transfer";
import { PASSIVE_SETTINGS } from "./passive-settings";

/** Listens to one protocol on one bus. */
export interface PassiveListener {
  readonly tables: readonly Expiring[];
  take(frame: CanFrame, now: number): WholeMessage | undefined;
}

export interface PassiveProtocol {
  /** Whether the data frame is one of the protocol's. */
  isPart(frame: CanFrame): boolean;
  createListener(observer: Bystander): PassiveListener;
}

/** For each id, the one whose messages its flow control answers: by the standards, or as the only other. */
function sendersOf(ids: readonly CanId[]): Map<number, number | undefined> {
  const keys = [...new Set(ids.map(keyOfId))];
  return new Map(
    ids.map((id) => {
      const key = keyOfId(id);
      const partner = partnerOf(id);
      const usual = keys.find((each) => partner && each === keyOfId(partner));
      const isPair = keys.length === 2 && !ids.every(partnerOf);
      return [key, usual ?? (isPair ? keys.find((each) => each !== key) : undefined)];
    }),
  );
}

function isoTp(ids: readonly CanId[], hasAddressByte: boolean, maxSize: number): PassiveProtocol {
  const senders = sendersOf(ids);
  const senderOf = (frame: CanFrame): number | undefined => {
    if (senders.size > 0) return senders.get(keyOfId(frame));
    return keyOfId(partnerOf(frame) ?? frame);
  };
  return {
    isPart: senders.size > 0 ? (frame): boolean => senders.has(keyOfId(frame)) : isDiagnosticId,
    createListener(observer) {
      const listener = new IsoTpListener(hasAddressByte, maxSize, observer);
      return {
        tables: [listener.transfers],
        take(frame, now) {
          if (listener.typeOf(frame) !== FLOW_CONTROL) return listener.take(frame, now);
          listener.observe(frame, senderOf(frame), now);
          return undefined;
        },
      };
    },
  };
}

function j1939(maxSize: number, fast: ReadonlySet<number>): PassiveProtocol {
  return {
    isPart: (frame) => isTransportFrame(frame) || isFastPacket(fast, frame),
    createListener(observer) {
      const transport = new J1939Listener(maxSize, observer);
      const packets = new FastPacketListener(maxSize, observer);
      return {
        tables: [transport.transfers, packets.transfers],
        take: (frame, now) =>
          isTransportFrame(frame) ? transport.take(frame, now) : packets.take(frame, now),
      };
    },
  };
}

/** Throws if the settings are wrong. */
export function readPassiveProtocol(settings: Settings): PassiveProtocol {
  const {
    protocol,
    ids,
    addressByte,
    maxSize,
    fastPgns: morePgns,
  } = readSettings(PASSIVE_SETTINGS, settings);
  if (protocol === "isotp") return isoTp(ids, addressByte, maxSize);
  return j1939(maxSize, protocol === "nmea2000" ? fastPgns(morePgns) : new Set());
}
