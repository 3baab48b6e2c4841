import type { ChildProcess } from "node:child_process";
import type { Readable } from "node:stream";
import { ControlPipe } from "../ipc/control-pipe";
import type { ReturnPipe } from "../ipc/pipes";
import { spawnNode } from "./spawn-node";

/** How long the pipes are read after the process has ended. */
const LAST_WORDS_MS = 2000;

export interface ChildListener<Incoming> {
  message(message: Incoming): void;
  /** Is given the pipe of received frames. */
  frames(pipe: Readable): void;
}

function closed(emitter: Readable | ChildProcess): Promise<unknown> {
  return new Promise((resolve) => emitter.once("close", resolve));
}

/** A Node.js process that Node-RED has started, and talks to. Its last argument is Node-RED's process id. */
export class NodeChild<Outgoing, Incoming> {
  /** Gives its signal or exit code, once all its messages have been read. Rejects if it cannot be started. */
  readonly ended: Promise<string>;
  private readonly control: ControlPipe<Outgoing, Incoming>;
  private child: ChildProcess | undefined;
  private readonly pipes = new Map<Readable, Promise<unknown>>();

  constructor(
    program: string,
    parameters: readonly string[],
    private readonly listener: ChildListener<Incoming>,
  ) {
    this.control = new ControlPipe((message) => listener.message(message));
    this.ended = this.run(program, [...parameters, String(process.pid)]);
  }

  get isRunning(): boolean {
    return this.child !== undefined;
  }

  get isBlocked(): boolean {
    return this.control.isBlocked;
  }

  send(message: Outgoing, attached?: Buffer): void {
    this.control.send(message, attached);
  }

  /** On Windows, every signal kills at once. */
  signal(signal: NodeJS.Signals): void {
    const { child } = this;
    if (child?.pid === undefined) return;
    try {
      // Its whole group, since the program may be a wrapper with Node.js as its child.
      if (process.platform !== "win32") return void process.kill(-child.pid, signal);
    } catch {
      // The group has ended, or may not be signalled.
    }
    child.kill(signal);
  }

  private async run(program: string, parameters: string[]): Promise<string> {
    const { child, commands } = spawnNode(program, parameters, (name, pipe) => this.read(name, pipe));
    this.child = child;
    if (commands) this.control.writeTo(commands);
    const hasClosed = closed(child);
    const fate = await new Promise<string>((resolve, reject) => {
      child.on("error", reject);
      child.on("exit", (code, signal) => resolve(signal ?? `exit code ${code}`));
    });
    this.child = undefined;
    for (const pipe of this.pipes.keys()) pipe.resume();
    // A program that a vendor's library started may hold the pipes open.
    const letGo = (): void => [...this.pipes.keys(), child.stderr].forEach((pipe) => pipe?.destroy());
    const timer = setTimeout(letGo, LAST_WORDS_MS);
    await hasClosed;
    await Promise.all(this.pipes.values());
    clearTimeout(timer);
    return fate;
  }

  private read(name: ReturnPipe, pipe: Readable): void {
    this.pipes.set(pipe, closed(pipe));
    // A failure shows as the end of the process.
    pipe.on("error", () => undefined);
    if (name === "reports") this.control.readFrom(pipe);
    else this.listener.frames(pipe);
  }
}
