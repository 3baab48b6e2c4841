import { crcOf } from "../base/crc";
import { toBytes } from "../base/bytes";
import type { Settings } from "../base/settings";

export const ALGORITHMS = ["none", "xor", "sum", "crc8", "e2e1", "e2e2", "e2e5", "e2e11"] as const;
export type Algorithm = (typeof ALGORITHMS)[number];

/** What an algorithm does with a message, and where it expects things if no signal says. */
export interface Checksum {
  /** `data` lacks the checksum's bytes if `wholeBytes` is set, and otherwise has zeros in its bits. */
  calculate(data: Uint8Array, counter: number): number;
  /** The checksum must be this many whole bytes, stored lowest first. */
  wholeBytes?: number;
  /** AUTOSAR's counter, which by default follows the checksum. */
  counter?: { bitLength: number; max: number };
  /** A part of the data id that travels in the four bits above the counter's default place. */
  idNibble?: number;
}

// Profiles 1 and 11 chain calls to the SAE J1850 routine so that its start and final XOR values cancel.
const PROFILE_1_CRC = crcOf({ width: 8, polynomial: 0x1d, init: 0, xorOut: 0 });
const PROFILE_2_CRC = crcOf({ width: 8, polynomial: 0x2f, init: 0xff, xorOut: 0xff });
const PROFILE_5_CRC = crcOf({ width: 16, polynomial: 0x1021, init: 0xffff, xorOut: 0 });

function dataIdBytes(settings: Settings, max = 0xffff): [low: number, high: number] {
  const dataId = settings.wholeNumber("dataId", 0, max);
  if (dataId === undefined) throw settings.invalid("dataId", `the message's data id, from 0 to ${max}`);
  return [dataId & 0xff, dataId >> 8];
}

function profile1(
  settings: Settings,
  modes: readonly ("both" | "alternating" | "low" | "nibble")[],
): Checksum {
  const mode = settings.choice("dataIdMode", modes);
  const [low, high] = dataIdBytes(settings, mode === "nibble" ? 0xfff : 0xffff);
  const prefix = (counter: number): number[] =>
    ({ both: [low, high], alternating: [counter % 2 ? high : low], low: [low], nibble: [low, 0] })[mode];
  return {
    calculate: (data, counter) => PROFILE_1_CRC(prefix(counter), data),
    wholeBytes: 1,
    counter: { bitLength: 4, max: 14 },
    ...(mode === "nibble" && { idNibble: high }),
  };
}

function profile2(settings: Settings): Checksum {
  const invalid = (): Error =>
    settings.invalid("dataIdList", "16 bytes in hex, one for each value of the counter");
  const list = toBytes(settings.raw("dataIdList"), invalid);
  if (list.length !== 16) throw invalid();
  return {
    calculate: (data, counter) => PROFILE_2_CRC(data, list.subarray(counter, counter + 1)),
    wholeBytes: 1,
    counter: { bitLength: 4, max: 15 },
  };
}

export function readChecksum(algorithm: Exclude<Algorithm, "none">, settings: Settings): Checksum {
  const byte = (key: string, fallback: number): number => settings.wholeNumber(key, 0, 0xff) ?? fallback;
  switch (algorithm) {
    case "xor":
    case "sum": {
      const init = byte("init", 0);
      const xorOut = byte("xorOut", 0);
      return {
        calculate: (data) =>
          data.reduce((total, each) => (algorithm === "sum" ? total + each : total ^ each), init) ^ xorOut,
      };
    }
    case "crc8": {
      // SAE J1850 by default.
      const parameters = {
        polynomial: byte("polynomial", 0x1d),
        init: byte("init", 0xff),
        xorOut: byte("xorOut", 0xff),
      };
      const crc = crcOf({ width: 8, ...parameters, reflect: settings.flag("reflect") });
      return { calculate: (data) => crc(data), wholeBytes: 1 };
    }
    case "e2e1":
      return profile1(settings, ["both", "alternating", "low", "nibble"]);
    case "e2e11":
      return profile1(settings, ["both", "nibble"]);
    case "e2e2":
      return profile2(settings);
    case "e2e5": {
      const dataId = dataIdBytes(settings);
      return {
        calculate: (data) => PROFILE_5_CRC(data, dataId),
        wholeBytes: 2,
        counter: { bitLength: 8, max: 255 },
      };
    }
  }
}
