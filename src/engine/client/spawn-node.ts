import { type ChildProcess, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { createServer, type Server } from "node:net";
import type { Duplex, Readable, Writable } from "node:stream";
import { CONTROL_FD, FRAMES_FD, pipeName, PIPES_VARIABLE, type ReturnPipe } from "../ipc/pipes";
import { childEnvironment } from "./child-environment";

/** Starts a Node.js process with Node-RED's ends of the pipes that `openPipesToNodeRed` opens in it. */

export interface Spawned {
  child: ChildProcess;
  /** Missing if the process could not be started. Its error follows. */
  commands?: Writable;
}

/** Is given each pipe when it is there, which can be at once. */
export type PipeListener = (name: ReturnPipe, pipe: Readable) => void;

function withInheritedPipes(program: string, parameters: string[], onPipe: PipeListener): Spawned {
  const child = spawn(program, parameters, {
    env: childEnvironment(),
    stdio: ["ignore", "inherit", "inherit", "pipe", "pipe"],
    // In a session of its own, Linux can give it a share of the processor that Node-RED's load does not use up.
    detached: true,
  });
  if (child.pid === undefined) return { child };
  const control = child.stdio[CONTROL_FD] as Duplex;
  onPipe("reports", control);
  onPipe("frames", child.stdio[FRAMES_FD] as Readable);
  return { child, commands: control };
}

function awaitConnection(prefix: string, name: ReturnPipe, onPipe: PipeListener): Server {
  const server = createServer((pipe) => {
    server.close();
    onPipe(name, pipe);
  });
  server.maxConnections = 1;
  // A child that cannot connect never reports, and is ended for that.
  server.on("error", () => undefined);
  return server.listen({ path: pipeName(prefix, name), exclusive: true }).unref();
}

function withNamedPipes(program: string, parameters: string[], onPipe: PipeListener): Spawned {
  const prefix = `can-dbc-${randomUUID()}`;
  const servers = (["reports", "frames"] as const).map((name) => awaitConnection(prefix, name, onPipe));
  const stopListening = (): void => servers.forEach((server) => server.close());
  try {
    const child = spawn(program, parameters, {
      env: { ...childEnvironment(), [PIPES_VARIABLE]: prefix },
      stdio: ["overlapped", "ignore", "pipe"],
      windowsHide: true,
      // Otherwise Windows would kill it with Node-RED, before it has closed its device.
      detached: true,
    });
    child.on("close", stopListening);
    if (child.pid === undefined) return { child };
    // It has no console of its own to say why it crashed.
    child.stderr.on("data", (text: Buffer) => process.stderr.write(text));
    return { child, commands: child.stdin };
  } catch (thrown) {
    stopListening();
    throw thrown;
  }
}

export const spawnNode = process.platform === "win32" ? withNamedPipes : withInheritedPipes;
