import { CanError, show } from "../../base/errors";
import type { MessageDescription, UniqueIdDescription } from "../../signals/description/description";
import type { NodeDescription, ParseOptions } from "../database";
import type { Source } from "../source";

export interface Placed {
  message: MessageDescription;
  /** Where the file defines it. */
  offset: number;
}

/** What one file describes. */
export interface FileContent {
  messages: Placed[];
  uniqueId?: UniqueIdDescription | undefined;
  nodes?: NodeDescription[];
  /** All that the file has, if it can have several. */
  buses?: string[];
}

/** A format whose files stand alone. DBC is not one: a DBC can add to the messages of another. */
export interface DatabaseFormat {
  recognises(text: string): boolean;
  read(source: Source, options: ParseOptions): FileContent;
}

/** It carries the names, so that the editor can offer them. */
export class BusChoiceError extends CanError {
  constructor(
    message: string,
    readonly buses: string[],
  ) {
    super("CAN_INVALID_SETTING", message);
  }
}

const MOST_LISTED_BUSES = 50;

/** The index of the bus that is meant, or -1 if the file has none. */
export function chooseBus({ title }: Source, buses: string[], wanted: string | undefined): number {
  if (!wanted && buses.length < 2) return buses.length - 1;
  if (wanted && buses.includes(wanted)) return buses.indexOf(wanted);
  const list = buses.slice(0, MOST_LISTED_BUSES).map(show).join(", ") || "none";
  const cause = wanted
    ? `${title} has no bus ${show(wanted)}; it has ${list}`
    : `${title} describes ${buses.length} buses. Set bus to one of ${list}`;
  throw new BusChoiceError(cause, buses);
}
