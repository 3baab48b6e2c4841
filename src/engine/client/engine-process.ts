import { type ChildProcess, spawn } from "node:child_process";
import { join } from "node:path";
import type { Duplex, Readable } from "node:stream";
import { toError } from "../../base/errors";
import type { BusConfiguration } from "../../bus/configure";
import { ControlPipe } from "../ipc/control-pipe";
import { type Command, CONTROL_FD, type EngineReport, FRAMES_FD } from "../ipc/control-messages";
import { childEnvironment } from "./child-environment";

const MAIN = join(__dirname, "../process/main.js");
/** An engine makes little garbage, and V8 would let it gather 32 MB. */
const NODE_FLAGS = ["--max-semi-space-size=2"];
const HEARTBEAT_MS = 100;
const SILENCE_MS = 10_000;
const START_MS = 60_000;
const CLOSE_MS = 2000;

export interface ProcessListener {
  report(report: EngineReport): void;
  /** Is given the pipe of received frames. */
  frames(pipe: Readable): void;
}

function spawnEngine(program: string): ChildProcess {
  return spawn(program, [...NODE_FLAGS, MAIN, String(process.pid)], {
    env: childEnvironment(),
    stdio: ["ignore", "inherit", "inherit", "overlapped", "overlapped"],
    windowsHide: true,
    // In a session of its own, Linux can give it a share of the processor that Node-RED's load does not use up.
    // On Windows that would let it outlive Node-RED.
    detached: process.platform !== "win32",
  });
}

/** One run of an engine. It is ended if it stops answering. */
export class EngineProcess {
  /** Says what became of it, once the process has gone and all its reports have been read. */
  readonly ended: Promise<string>;
  private child: ChildProcess | undefined;
  private control: ControlPipe<Command, EngineReport> | undefined;
  private hasReported = false;
  private isClosing = false;
  /** Counted in heartbeats and not in time, so that a stall of our own is not held against the engine. */
  private timeoutMs = START_MS;

  constructor(
    { stallLimit, nodePath }: Pick<BusConfiguration, "stallLimit" | "nodePath">,
    listener: ProcessListener,
  ) {
    const interval = Math.min(HEARTBEAT_MS, stallLimit / 5);
    const heartbeat = setInterval(() => this.beat(interval), interval);
    this.ended = this.run(nodePath ?? process.execPath, listener)
      .catch((thrown: unknown) => `could not be started (${toError(thrown).message})`)
      .then((fate) =>
        nodePath === undefined || this.hasReported
          ? fate
          : `${fate}. Check that ${nodePath} is Node.js 20 or later`,
      )
      .finally(() => clearInterval(heartbeat));
  }

  private run(program: string, listener: ProcessListener): Promise<string> {
    return new Promise((resolve, reject) => {
      const child = spawnEngine(program).on("error", reject);
      // Without an id it has failed, and the error follows.
      if (child.pid === undefined) return;
      const pipe = child.stdio[CONTROL_FD] as Duplex;
      const frames = child.stdio[FRAMES_FD] as Readable;
      this.child = child;
      this.control = new ControlPipe(pipe, (report) => {
        this.hasReported = true;
        if (!this.isClosing) this.timeoutMs = SILENCE_MS;
        listener.report(report);
      });
      listener.frames(frames.on("error", () => undefined));
      child.on("exit", (code, signal) => {
        const fate =
          this.timeoutMs < 0 ? "has stopped answering" : `ended (${signal ?? `exit code ${code}`})`;
        // A program that a vendor's library started may hold the pipes open.
        const closeTimer = setTimeout(() => [pipe, frames].forEach((each) => each.destroy()), CLOSE_MS);
        child.on("close", () => {
          clearTimeout(closeTimer);
          resolve(fate);
        });
      });
    });
  }

  private beat(interval: number): void {
    this.timeoutMs -= interval;
    if (this.timeoutMs < 0) this.child?.kill("SIGKILL");
    else if (!this.control?.isBlocked) this.send({ type: "heartbeat" });
  }

  send(command: Command, attached?: Buffer): void {
    this.control?.send(command, attached);
  }

  close(): void {
    if (this.isClosing) return;
    this.isClosing = true;
    this.timeoutMs = CLOSE_MS;
    this.send({ type: "close" });
    // A deploy need not wait for an engine to start. One that has started meanwhile survives this, and closes.
    if (!this.hasReported) this.child?.kill("SIGTERM");
  }
}
