import { connect, Socket } from "node:net";
import type { Readable, Writable } from "node:stream";

/**
 * How a child process finds its pipes to Node-RED. They are inherited file descriptors, except on Windows. There a
 * 32-bit child, or one behind a wrapper, inherits only the standard streams. So commands come on the standard input,
 * and what goes back takes named pipes.
 */

export const CONTROL_FD = 3;
export const FRAMES_FD = 4;

/** The variable of the environment that holds the start of the named pipes' names. */
export const PIPES_VARIABLE = "CAN_DBC_PIPES";

export type ReturnPipe = "reports" | "frames";

export function pipeName(prefix: string, pipe: ReturnPipe): string {
  return `\\\\.\\pipe\\${prefix}-${pipe}`;
}

export interface ChildPipes extends Record<ReturnPipe, Writable> {
  /** The system closes it however Node-RED ends. */
  commands: Readable;
}

function inherited(): ChildPipes {
  const control = new Socket({ fd: CONTROL_FD });
  return { commands: control, reports: control, frames: new Socket({ fd: FRAMES_FD, readable: false }) };
}

function named(prefix: string): ChildPipes {
  return {
    commands: new Socket({ fd: 0, writable: false }),
    reports: connect(pipeName(prefix, "reports")),
    frames: connect(pipeName(prefix, "frames")),
  };
}

/** Is called in the child. */
export function openPipesToNodeRed(): ChildPipes {
  const pipes = process.platform === "win32" ? named(process.env[PIPES_VARIABLE] ?? "") : inherited();
  // A failure shows as the end of the commands.
  pipes.frames.on("error", () => undefined);
  return pipes;
}
