import { CanError } from "../base/errors";
import type { Settings } from "../base/settings";

/** The editor uses this file too. */

export const REGISTER_TYPES = ["uint16", "int16", "uint32", "int32", "float32"] as const;
export type RegisterType = (typeof REGISTER_TYPES)[number];
export const WORD_ORDERS = ["high-first", "low-first"] as const;

export interface RegisterRow {
  signal: string;
  /** Such as "Instance=1". Empty for whichever comes first. */
  sender: string;
  /** Counted from 0, as on the wire. */
  address: number;
  type: RegisterType;
  wordOrder: (typeof WORD_ORDERS)[number];
  /** The register holds the signal's value times this. */
  scale: number;
  writable: boolean;
}

const LAST_ADDRESS = 0xffff;

export function wordsOf(type: RegisterType): number {
  return type.endsWith("16") ? 1 : 2;
}

function readRow(row: Settings): RegisterRow {
  const signal = row.text("signal");
  const type = row.choice("type", REGISTER_TYPES);
  const address = row.wholeNumber("address", 0, LAST_ADDRESS + 1 - wordsOf(type));
  const scale = row.number("scale", -1e15, 1e15) ?? 1;
  if (signal === "") throw row.invalid("signal", 'a signal, as "Message/Signal"');
  if (address === undefined) throw row.invalid("address", "a register's address, counted from 0");
  if (scale === 0) throw row.invalid("scale", "a number other than 0");
  const sender = row.text("sender").trim();
  if (sender !== "" && row.flag("writable"))
    throw row.invalid("sender", "empty in a register that is writable");
  return {
    signal,
    sender,
    address,
    type,
    wordOrder: row.choice("wordOrder", WORD_ORDERS),
    scale,
    writable: row.flag("writable"),
  };
}

/** Throws if a row is wrong, or two share a register. */
export function readRegisterTable(settings: Settings): RegisterRow[] {
  const rows = settings.rows("registers").map(readRow);
  if (rows.length === 0) throw new CanError("CAN_INVALID_SETTING", "The table has no registers. Add a row");
  const ordered = rows.toSorted((a, b) => a.address - b.address);
  for (const [index, row] of ordered.entries()) {
    const before = ordered[index - 1];
    if (!before || before.address + wordsOf(before.type) <= row.address) continue;
    const cause = `${before.signal} and ${row.signal} both use register ${row.address}`;
    throw new CanError("CAN_INVALID_SETTING", cause, { summary: "Registers overlap" });
  }
  return rows;
}
