import { join } from "node:path";
import { toError } from "../../base/errors";
import type { BusConfiguration } from "../../bus/configure";
import type { Command, EngineReport } from "../ipc/control-messages";
import { type ChildListener, NodeChild } from "./node-child";

const MAIN = join(__dirname, "../process/main.js");
/** An engine makes little garbage, and V8 would let it gather 32 MB. */
const NODE_FLAGS = ["--max-semi-space-size=2"];
const HEARTBEAT_MS = 100;
const SILENCE_MS = 10_000;
const START_MS = 60_000;
const CLOSE_MS = 2000;

/** One run of an engine. It is ended if it stops answering. */
export class EngineProcess {
  /** Says what became of it, once the process has gone and all its reports have been read. */
  readonly ended: Promise<string>;
  private readonly child: NodeChild<Command, EngineReport>;
  private hasReported = false;
  private isClosing = false;
  private wasKilled = false;
  /** Counted in heartbeats and not in time, so that a stall of our own is not held against the engine. */
  private timeoutMs = START_MS;

  constructor(
    { stallLimit, nodePath }: Pick<BusConfiguration, "stallLimit" | "nodePath">,
    listener: ChildListener<EngineReport>,
  ) {
    const interval = Math.min(HEARTBEAT_MS, stallLimit / 5);
    const heartbeat = setInterval(() => this.beat(interval), interval);
    this.child = new NodeChild(nodePath ?? process.execPath, [...NODE_FLAGS, MAIN], {
      message: (report) => {
        this.hasReported = true;
        if (!this.isClosing) this.timeoutMs = SILENCE_MS;
        listener.message(report);
      },
      frames: (pipe) => listener.frames(pipe),
    });
    this.ended = this.child.ended
      .then((cause) => (this.wasKilled ? "has stopped answering" : `ended (${cause})`))
      .catch((thrown: unknown) => `could not be started (${toError(thrown).message})`)
      .then((fate) =>
        nodePath === undefined || this.hasReported
          ? fate
          : `${fate}. Check that ${nodePath} is Node.js 20 or later`,
      )
      .finally(() => clearInterval(heartbeat));
  }

  private beat(interval: number): void {
    this.timeoutMs -= interval;
    if (this.timeoutMs < 0) this.kill();
    else if (!this.child.isBlocked) this.send({ type: "heartbeat" });
  }

  private kill(): void {
    if (!this.child.isRunning) return;
    this.wasKilled = true;
    this.child.signal("SIGKILL");
  }

  send(command: Command, attached?: Buffer): void {
    this.child.send(command, attached);
  }

  close(): void {
    if (this.isClosing) return;
    this.isClosing = true;
    this.timeoutMs = CLOSE_MS;
    this.send({ type: "close" });
    // A deploy need not wait for an engine to start. One that has started meanwhile survives this, and closes.
    // On Windows it would not, so there it is waited for.
    if (!this.hasReported && process.platform !== "win32") this.child.signal("SIGTERM");
  }
}
