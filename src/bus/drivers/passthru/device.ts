import { type ChildProcess, fork } from "node:child_process";
import { join } from "node:path";
import { CanError } from "../../../base/errors";
import { type CanFrame, dataFrame } from "../../../frame/frame";
import { arrived, type Device, deviceError, type DeviceEvents, unavailable } from "../../device";
import type { FrameFilter } from "../../filter";
import type { FromHost, HostSettings, Problem, ToHost } from "./messages";

const WATCHDOG_TICK_MS = 1000;
/** Counted in ticks, not time, so that a stall of our own is not held against the library. */
const MOST_SILENT_TICKS = 10;
const CLOSE_MS = 2000;

function errorOf({ code, message }: Problem): CanError {
  return new CanError(code, message);
}

/** Our end of the host process. */
export class PassThruDevice implements Device {
  /** Settles when the channel is open, or `lost` has been reported. */
  readonly started: Promise<void>;
  private readonly host: ChildProcess = fork(join(__dirname, "host.js"), {
    execArgv: [],
    stdio: ["ignore", "inherit", "inherit", "ipc"],
  });
  private readonly exited: Promise<void>;
  private readonly watchdog: NodeJS.Timeout;
  private silentTicks = 0;
  private markStarted: () => void = () => undefined;
  private sending: { resolve(taken: boolean): void; reject(error: Error): void } | undefined;

  constructor(
    settings: HostSettings,
    private readonly events: DeviceEvents,
  ) {
    this.started = new Promise((resolve) => (this.markStarted = resolve));
    this.exited = new Promise((resolve) => {
      const ended = (cause: string): void => {
        this.lose(unavailable(`The process of the Pass-Thru library ended (${cause})`));
        // It may or may not have gone out, so it must not be sent again.
        this.sending?.reject(deviceError("The Pass-Thru library did not say whether the frame was sent"));
        resolve();
      };
      this.host.on("exit", (code, signal) => {
        ended(signal ?? `exit code ${code}`);
      });
      this.host.on("error", ({ message }) => {
        ended(message);
      });
    });
    this.host.on("message", (message: FromHost) => {
      this.handle(message);
    });
    this.watchdog = setInterval(() => {
      if (++this.silentTicks > MOST_SILENT_TICKS)
        this.lose(unavailable("The Pass-Thru library has stopped answering"));
    }, WATCHDOG_TICK_MS);
    this.tell({ type: "open", settings });
  }

  private tell(message: ToHost): void {
    // A failure shows as the process's exit.
    if (this.host.connected) this.host.send(message, () => undefined);
  }

  private lose(error: CanError): void {
    this.events.lost(error);
    this.markStarted();
  }

  private handle(message: FromHost): void {
    this.silentTicks = 0;
    switch (message.type) {
      case "opened":
        this.markStarted();
        break;
      case "frames":
        for (const { id, ext, data, echo, timestamp } of message.frames) {
          this.events.frame(arrived(dataFrame(id, ext, Buffer.from(data, "hex")), timestamp, echo));
        }
        break;
      case "sent":
        if (message.problem) this.sending?.reject(errorOf(message.problem));
        else this.sending?.resolve(message.taken);
        break;
      case "warning":
        this.events.warning(errorOf(message.problem));
        break;
      case "lost":
        this.lose(errorOf(message.problem));
    }
  }

  send({ id, ext, data }: CanFrame, msLeft: number): boolean | Promise<boolean> {
    if (!this.host.connected) return false;
    return new Promise((resolve, reject) => {
      this.sending = { resolve, reject };
      this.tell({
        type: "send",
        frame: { id, ext, data: data.toString("hex") },
        deadline: Date.now() + msLeft,
      });
    });
  }

  setFilters(filters: readonly FrameFilter[] | undefined): void {
    this.tell({ type: "filters", filters });
  }

  async close(): Promise<void> {
    clearInterval(this.watchdog);
    if (this.host.connected) this.host.disconnect();
    const impatience = setTimeout(() => this.host.kill("SIGKILL"), CLOSE_MS);
    await this.exited;
    clearTimeout(impatience);
  }
}
