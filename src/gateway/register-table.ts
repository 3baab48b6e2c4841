import { CanError } from "../base/errors";
import type { ValuesOf } from "../base/setting-declarations";
import { choice, exactText, flag, number, rows, text, wholeNumber } from "../base/setting-kinds";

/** The editor uses this file too. */

export const REGISTER_TYPES = ["uint16", "int16", "uint32", "int32", "float32"] as const;
export type RegisterType = (typeof REGISTER_TYPES)[number];

const LAST_ADDRESS = 0xffff;

export function wordsOf(type: string): number {
  return type.endsWith("16") ? 1 : 2;
}

function checkAddress(address: number, { type }: { type: RegisterType }): string | undefined {
  const last = LAST_ADDRESS + 1 - wordsOf(type);
  return address > last ? `an address from 0 to ${last}, since this type takes two registers` : undefined;
}

export const REGISTER_COLUMNS = {
  signal: exactText({ required: 'a signal, as "Message/Signal"' }),
  /** Such as "Instance=1". Empty for whichever comes first. */
  sender: text({
    check: (sender, { writable }: { writable: boolean }) =>
      sender !== "" && writable ? "empty in a register that is writable" : undefined,
  }),
  /** Counted from 0, as on the wire. */
  address: wholeNumber(0, LAST_ADDRESS, {
    required: "a register's address, counted from 0",
    check: checkAddress,
  }),
  type: choice(REGISTER_TYPES),
  wordOrder: choice(["high-first", "low-first"]),
  /** The register holds the signal's value times this. */
  scale: number(-1e15, 1e15, {
    ifMissing: 1,
    check: (scale: number) => (scale === 0 ? "a number other than 0" : undefined),
  }),
  writable: flag(),
};

export type RegisterRow = ValuesOf<typeof REGISTER_COLUMNS>;

/** There must be a row, and no two may share a register. */
function checkTable(table: RegisterRow[]): CanError | undefined {
  if (table.length === 0) {
    const details = { field: ["registers"], isMissing: true };
    return new CanError("CAN_INVALID_SETTING", "The table has no registers. Add a row", details);
  }
  const ordered = table.toSorted((a, b) => a.address - b.address);
  for (const [index, row] of ordered.entries()) {
    const before = ordered[index - 1];
    if (!before || before.address + wordsOf(before.type) <= row.address) continue;
    const cause = `${before.signal} and ${row.signal} both use register ${row.address}`;
    return new CanError("CAN_INVALID_SETTING", cause, {
      field: ["registers", table.indexOf(row), "address"],
    });
  }
  return undefined;
}

export const REGISTERS = rows(REGISTER_COLUMNS, { check: checkTable });
