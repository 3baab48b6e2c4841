import type { ValuesOf } from "../base/setting-declarations";
import { bytes, choice, exactText, flag, variants, wholeNumber } from "../base/setting-kinds";

const ALGORITHMS = ["none", "xor", "sum", "crc8", "e2e1", "e2e2", "e2e5", "e2e11"] as const;
export type Algorithm = (typeof ALGORITHMS)[number];

/** AUTOSAR's profiles say where the counter and the checksum lie, and how far it counts. */
export function isProfile(algorithm: string): boolean {
  return algorithm.startsWith("e2e");
}

interface Others {
  algorithm: Algorithm;
  counter: string;
  checksum: string;
  dataIdMode: string | undefined;
}

const ZERO = wholeNumber(0, 0xff, { ifMissing: 0 });
/** For `init` and `xorOut`. A CRC is that of SAE J1850 unless the settings say otherwise. */
const BYTE_BY_ALGORITHM = variants("algorithm", {
  xor: ZERO,
  sum: ZERO,
  crc8: wholeNumber(0, 0xff, { ifMissing: "0xFF" }),
});
const DATA_ID_LIST = "16 bytes in hex, one for each value of the counter";

/** A message's counter and checksum. Whether they suit its signals is for `Protection` to say. */
export const PROTECTION_SETTINGS = {
  counter: exactText({
    check: (name, { checksum }: Others) =>
      name !== "" && name === checksum ? "another signal than the checksum" : undefined,
  }),
  counterMax: wholeNumber(1, 2 ** 32 - 1, {
    when: ({ counter, algorithm }: Others) => counter !== "" && !isProfile(algorithm),
  }),
  algorithm: choice(ALGORITHMS, {
    check: (algorithm, { checksum }: Others) =>
      algorithm === "none" && checksum !== "" ? "chosen where there is a checksum signal" : undefined,
  }),
  checksum: exactText({
    required: "the signal that holds the checksum",
    requiredWhen: { algorithm: ["xor", "sum", "crc8"] },
    offeredWhen: ({ algorithm }: Others) => algorithm !== "none",
  }),
  polynomial: wholeNumber(0, 0xff, { ifMissing: "0x1D", when: { algorithm: ["crc8"] } }),
  init: BYTE_BY_ALGORITHM,
  xorOut: BYTE_BY_ALGORITHM,
  reflect: flag({ when: { algorithm: ["crc8"] } }),
  dataId: wholeNumber(0, 0xffff, {
    required: "the message's data id, from 0 to 65535",
    check: (id: number, { dataIdMode }: Others) =>
      dataIdMode === "nibble" && id > 0xfff ? "a number from 0 to 4095 in the mode Nibble" : undefined,
    when: { algorithm: ["e2e1", "e2e5", "e2e11"] },
  }),
  dataIdMode: variants("algorithm", {
    e2e1: choice(["both", "alternating", "low", "nibble"]),
    e2e11: choice(["both", "nibble"]),
  }),
  dataIdList: bytes(DATA_ID_LIST, {
    required: DATA_ID_LIST,
    check: (list: Uint8Array) => (list.length === 16 ? undefined : DATA_ID_LIST),
    when: { algorithm: ["e2e2"] },
  }),
};

export type ProtectionSettings = ValuesOf<typeof PROTECTION_SETTINGS>;
