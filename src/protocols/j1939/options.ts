import { createHash } from "node:crypto";
import type { Settings } from "../../base/settings";
import { readMaxSize } from "../parts/open-transfers";
import { type Limits, readMaxWait } from "../endpoints/endpoint";
import type { ClaimOptions } from "./claim";
import { nameOfFields, nameText } from "./name";
import { NULL_ADDRESS, readPgns } from "./numbers";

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

/** Throws if the settings are wrong. Without a NAME among them, `seed` makes one. */
export function readJ1939Options(settings: Settings, seed: string): J1939Options {
  const keepsAddress = settings.flag("keepAddress");
  const isMarine = settings.flag("nmea2000");
  const name =
    settings.text("j1939Name").trim().replace(/^0x/i, "") || usualName(seed, keepsAddress, isMarine);
  if (!/^[0-9a-f]{16}$/i.test(name)) throw settings.invalid("j1939Name", "16 hex digits");
  return {
    name,
    address: settings.wholeNumber("address", 0, NULL_ADDRESS - 1) ?? 128,
    keepsAddress,
    fastPgns: isMarine ? readPgns(settings, "fastPgns") : undefined,
    answers: readPgns(settings, "answers"),
    passesBroadcasts: settings.choice("receive", ["all", "own"]) === "all",
    maxSize: readMaxSize(settings),
    maxWait: readMaxWait(settings),
  };
}
