import { hex } from "../../frame/frame";

const SYSTEMS = "PCBU";

/** From the lowest bit of a status byte. */
const FLAGS = [
  "testFailed",
  "testFailedThisOperationCycle",
  "pending",
  "confirmed",
  "testNotCompletedSinceLastClear",
  "testFailedSinceLastClear",
  "testNotCompletedThisOperationCycle",
  "warningIndicatorRequested",
];

export interface Dtc {
  /** Its three bytes in hex, and as workshops write it. */
  dtc: string;
  code: string;
  status: number;
  flags: string[];
}

/** The two bytes of an OBD-II fault code, as in P0133. */
export function obdCode(word: number): string {
  return `${SYSTEMS.charAt(word >> 14)}${hex(word & 0x3fff, 4)}`;
}

/** Reads a UDS code as in P0123-13. */
export function dtcOfCode(text: string): number | undefined {
  const [, system, digits, type] =
    /^([PCBU])([0-3][0-9A-F]{3})-([0-9A-F]{2})$/.exec(text.toUpperCase()) ?? [];
  return system ? (SYSTEMS.indexOf(system) << 22) | parseInt(`${digits}${type}`, 16) : undefined;
}

/** `record` is a UDS code's three bytes and its status. In J1939's format, they hold an SPN and an FMI. */
export function readDtc(record: Buffer, isJ1939: boolean): Dtc {
  const [, , last = 0, status = 0] = record;
  return {
    dtc: hex(record.readUIntBE(0, 3), 6),
    code: isJ1939
      ? `SPN ${record.readUInt16LE() | ((last >> 5) << 16)} FMI ${last & 0x1f}`
      : `${obdCode(record.readUInt16BE())}-${hex(last, 2)}`,
    status,
    flags: FLAGS.filter((_, bit) => status & (1 << bit)),
  };
}
