import type { Connection } from "../../bus/connection";
import type { Turns } from "../../protocols/endpoints/turns";
import type { Note } from "./notes";

/** Something that must keep time on a bus, and so runs beside its connection. A node commands it through a handle. */
export interface Service<Command extends object = object> {
  /** A command that has a `job` must be ended with a "done" note. */
  obey(command: Command): void;
  /** For good. Frames of it that still wait must not go. */
  close(): void;
}

/** What a host gives each of its services. */
export interface ServiceContext {
  readonly connection: Connection;
  /** Shared by the diagnostic clients of the bus. */
  readonly turns: Turns;
  /** False on a virtual bus, whose services share the process, and the stalls, of Node-RED. */
  readonly isInEngine: boolean;
  /** Node-RED has been silent for longer than the stall limit, so nothing may be repeated on its behalf. */
  readonly isPaused: () => boolean;
  /** The engine is going to end, so not even a last word may be sent. */
  readonly isEnding: () => boolean;
  readonly post: (note: Note) => void;
}

export interface ServiceKind<Options = unknown> {
  create(context: ServiceContext, options: Options): Service;
}
