import { CanError, show } from "../base/errors";
import { isWholeNumber } from "../base/numbers";
import { isRecord } from "../base/records";

export interface J1939Address {
  pgn: number;
  priority: number;
  source: number;
  /** 255 (everyone) for a PGN that has no destination. */
  destination: number;
}

export const GLOBAL_ADDRESS = 255;
const FIRST_BROADCAST_FORMAT = 240;

export function hasDestination(id: number): boolean {
  return ((id >> 16) & 0xff) < FIRST_BROADCAST_FORMAT;
}

/** The bits of this id that are its PGN. */
export function pgnMask(id: number): number {
  return hasDestination(id) ? 0x3ff0000 : 0x3ffff00;
}

export function pgnOf(id: number): number {
  return (id & pgnMask(id)) >> 8;
}

export function j1939Address(id: number): J1939Address {
  return {
    pgn: pgnOf(id),
    priority: id >> 26,
    source: id & 0xff,
    destination: hasDestination(id) ? (id >> 8) & 0xff : GLOBAL_ADDRESS,
  };
}

/** A PGN that has no destination leaves it out. */
export function j1939Id({ pgn, priority, source, destination }: J1939Address): number {
  return (priority << 26) | ((hasDestination(pgn << 8) ? pgn | destination : pgn) << 8) | source;
}

/** A message's id with the given parts of an address in place of its own. */
export function addressedId(id: number, address: unknown): number {
  const fail = (cause: string): CanError => new CanError("CAN_INVALID_VALUE", `j1939${cause}`);
  if (!isRecord(address)) throw fail(` must be an object, not ${show(address)}`);
  const own = j1939Address(id);
  const unknown = Object.keys(address).find((key) => !Object.hasOwn(own, key));
  if (unknown !== undefined) throw fail(` has ${show(unknown)}; known are ${Object.keys(own).join(", ")}`);

  const part = (key: keyof J1939Address, max: number): number => {
    const value = address[key] ?? own[key];
    if (isWholeNumber(value, 0, max)) return value;
    throw fail(`.${key} must be a whole number from 0 to ${max}, not ${show(value)}`);
  };
  // An address left over from decoding another message would send this one in another ECU's name.
  const pgn = part("pgn", 0x3ffff);
  if (pgn !== own.pgn) {
    throw fail(
      `.pgn is ${pgn}, but the message has PGN ${own.pgn}; replace or delete an address that belongs to another message`,
    );
  }
  const destination = part("destination", 255);
  if (!hasDestination(id) && destination !== GLOBAL_ADDRESS) {
    throw fail(`.destination is ${destination}, but PGN ${pgn} is a broadcast and has none`);
  }
  return j1939Id({ pgn, priority: part("priority", 7), source: part("source", 255), destination });
}

/** From most to least specific: all but the priority; the PGN and the source; the PGN. */
const MATCHED_BITS: readonly ((id: number) => number)[] = [
  () => 0x3ffffff,
  (id) => pgnMask(id) | 0xff,
  pgnMask,
];

/** Finds by PGN. Of several entries with one PGN, the nearest address wins, then the first added. */
export class PgnIndex<Entry> {
  private readonly levels = MATCHED_BITS.map((mask) => ({ mask, entries: new Map<number, Entry>() }));

  add(id: number, entry: Entry): void {
    for (const { mask, entries } of this.levels) {
      if (!entries.has(id & mask(id))) entries.set(id & mask(id), entry);
    }
  }

  find(id: number): Entry | undefined {
    for (const { mask, entries } of this.levels) {
      const entry = entries.get(id & mask(id));
      if (entry) return entry;
    }
    return undefined;
  }
}
