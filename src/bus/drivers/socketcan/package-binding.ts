import { setImmediate as nextTurn } from "node:timers/promises";
import { selfExplaining } from "../../../base/errors";
import { wallClock } from "../../../base/clock";
import { errorFrame, KNOWN_CLASS_BITS } from "../../../frame/error-frame";
import { type CanFrame, dataFrame, markRemote, MAX_CLASSIC_LENGTH } from "../../../frame/frame";
import { arrived, type Device, type DeviceEvents, unavailable } from "../../device";
import type { FrameFilter } from "../../filter";
import { socketcanAdvice } from "../../install-advice";
import { OptionalModule } from "../../optional-module";
import { type KernelFilter, toKernelFilters } from "./kernel-filters";
import { exists, fdProblem, linkProblem, missingInterface } from "./link";

interface RawMessage {
  id: number;
  data: Buffer;
  ext?: boolean;
  rtr?: boolean;
  err?: boolean;
  fd_brs?: boolean;
  ts_sec?: number;
  ts_usec?: number;
}

/** The package's own typings say that sending returns nothing; it returns the bytes written, or -1. */
interface RawChannel {
  addListener(event: "onMessage" | "onStopped", listener: (message: RawMessage) => void): void;
  start(): void;
  stop(): void;
  send(message: RawMessage): number;
  sendFD(message: RawMessage): number;
  setRxFilters(filters: KernelFilter[]): void;
}

interface SocketcanPackage {
  createRawChannelWithOptions(
    name: string,
    options: { timestamps: boolean; non_block_send: boolean },
  ): RawChannel;
}

export const PACKAGE = new OptionalModule<SocketcanPackage>(
  "socketcan",
  socketcanAdvice,
  "build/Release/can.node",
);

function toCanFrame({ id, data, ext = false, rtr = false, err, ts_sec, ts_usec = 0 }: RawMessage): CanFrame {
  // The package does not pass the FD flags on, so only the length can tell.
  const frame = err
    ? errorFrame(id & KNOWN_CLASS_BITS, data)
    : markRemote(dataFrame(id, ext, data, data.length > MAX_CLASSIC_LENGTH), rtr);
  return arrived(frame, ts_sec === undefined ? wallClock() : (ts_sec >>> 0) * 1000 + ts_usec / 1000);
}

/** SocketCAN through the `socketcan` package. */
export class PackageDevice implements Device {
  /** Cleared on close: only garbage collection closes the socket, and the listeners keep this object alive. */
  private channel: RawChannel | undefined;
  private stopped = false;

  constructor(
    private readonly name: string,
    events: DeviceEvents,
  ) {
    this.channel = createChannel(name);
    this.channel.addListener("onMessage", (message) => {
      events.frame(toCanFrame(message));
    });
    this.channel.addListener("onStopped", () => {
      this.stopped = true;
      events.lost(
        linkProblem(name) ??
          (exists(name)
            ? selfExplaining(unavailable(`The interface ${name} was restarted`))
            : missingInterface(name)),
      );
    });
    this.channel.start();
  }

  send({ id, ext, rtr, fd, brs, data }: CanFrame): boolean {
    const written = fd
      ? this.channel?.sendFD({ id, ext, data, fd_brs: brs })
      : this.channel?.send({ id, ext, rtr, data });
    if (written !== undefined && written > 0) return true;
    // There is no errno. A link that is down shows in the next check, so what remains is a full queue.
    const problem = fd ? fdProblem(this.name) : undefined;
    if (problem) throw problem;
    return false;
  }

  setFilters(filters: readonly FrameFilter[] | undefined): void {
    this.channel?.setRxFilters(toKernelFilters(filters));
  }

  async close(): Promise<void> {
    // Not from inside one of the channel's own callbacks.
    await nextTurn();
    if (!this.stopped) this.channel?.stop();
    // The channel's handles close in the next turn, and must not be collected before that.
    await nextTurn();
    this.channel = undefined;
  }
}

function createChannel(name: string): RawChannel {
  const socketcan = PACKAGE.load();
  try {
    return socketcan.createRawChannelWithOptions(name, { timestamps: true, non_block_send: true });
  } catch {
    throw exists(name)
      ? unavailable(`Cannot open a CAN socket on ${name}. Try: sudo modprobe can-raw`)
      : missingInterface(name);
  }
}
