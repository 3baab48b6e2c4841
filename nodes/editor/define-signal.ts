import type { Layout } from "./bit-span";

/** The monitor and the database's dialog are in different bundles, so they meet through an event of the editor. */
const EVENT = "can-dbc:define-signal";

export interface Definition {
  /** The id of a `can-dbc` node, or nothing for a new one. */
  database: string;
  /** The id under which the bus runs. */
  bus: string;
  /** As candump prints it. */
  frameId: string;
  size: number;
  layout: Layout;
}

export function defineSignal(definition: Definition): void {
  RED.events.emit(EVENT, definition);
}

export function onDefineSignal(listener: (definition: Definition) => void): void {
  RED.events.on(EVENT, listener);
}
