import { createHash } from "node:crypto";
import type { ValuesOf } from "../../base/setting-declarations";
import type { Limits } from "../endpoints/endpoint";
import type { ClaimOptions } from "./claim";
import { nameOfFields, nameText } from "./name";
import type { J1939_SETTINGS } from "./settings";

export interface J1939Options extends ClaimOptions, Limits {
  /** On an NMEA 2000 bus: the fast-packet PGNs besides the known ones. */
  fastPgns?: number[];
  /** The PGNs whose requests the flow answers. */
  answers: number[];
  /** Broadcasts that nobody has asked for are passed on too. */
  passesBroadcasts: boolean;
}

const MARINE = 4;

/** As high as a NAME can be, so that it never takes an address from a real ECU. */
function usualName(seed: string, keepsAddress: boolean, isMarine: boolean): string {
  const unknown = { manufacturer: 0x7ff, function: 0xff, vehicleSystem: 0x7f };
  const identity = createHash("sha256").update(seed).digest().readUInt32LE();
  const industryGroup = isMarine ? MARINE : 7;
  return nameText(
    nameOfFields({ ...unknown, identity, industryGroup, arbitraryAddress: keepsAddress ? 0 : 1 }),
  );
}

/** Without a NAME among the settings, `seed` makes one. */
export function j1939OptionsOf(settings: ValuesOf<typeof J1939_SETTINGS>, seed: string): J1939Options {
  const { address, keepAddress: keepsAddress, nmea2000: isMarine, answers, maxSize, maxWait } = settings;
  return {
    name: settings.j1939Name || usualName(seed, keepsAddress, isMarine),
    address,
    keepsAddress,
    fastPgns: isMarine ? settings.fastPgns : undefined,
    answers,
    passesBroadcasts: settings.receive === "all",
    maxSize,
    maxWait,
  };
}
