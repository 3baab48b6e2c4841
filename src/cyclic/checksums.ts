import { crcOf } from "../base/crc";
import type { ProtectionSettings } from "./protection-settings";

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

function dataIdBytes({ dataId = 0 }: ProtectionSettings): [low: number, high: number] {
  return [dataId & 0xff, dataId >> 8];
}

function profile1(settings: ProtectionSettings): Checksum {
  const { dataIdMode: mode = "both" } = settings;
  const [low, high] = dataIdBytes(settings);
  const prefix = (counter: number): number[] =>
    ({ both: [low, high], alternating: [counter % 2 ? high : low], low: [low], nibble: [low, 0] })[mode];
  return {
    calculate: (data, counter) => PROFILE_1_CRC(prefix(counter), data),
    wholeBytes: 1,
    counter: { bitLength: 4, max: 14 },
    ...(mode === "nibble" && { idNibble: high }),
  };
}

function profile2({ dataIdList: list = new Uint8Array() }: ProtectionSettings): Checksum {
  return {
    calculate: (data, counter) => PROFILE_2_CRC(data, list.subarray(counter, counter + 1)),
    wholeBytes: 1,
    counter: { bitLength: 4, max: 15 },
  };
}

/** Undefined for the algorithm "none". */
export function checksumOf(settings: ProtectionSettings): Checksum | undefined {
  const { algorithm, polynomial, init = 0, xorOut = 0, reflect } = settings;
  switch (algorithm) {
    case "none":
      return undefined;
    case "xor":
    case "sum":
      return {
        calculate: (data) =>
          data.reduce((total, each) => (algorithm === "sum" ? total + each : total ^ each), init) ^ xorOut,
      };
    case "crc8": {
      const crc = crcOf({ width: 8, polynomial, init, xorOut, reflect });
      return { calculate: (data) => crc(data), wholeBytes: 1 };
    }
    case "e2e1":
    case "e2e11":
      return profile1(settings);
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
