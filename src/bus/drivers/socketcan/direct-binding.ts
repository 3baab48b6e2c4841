import { type CanError, selfExplaining } from "../../../base/errors";
import { type CanFrame, MAX_EXTENDED_ID } from "../../../frame/frame";
import { type Device, deviceError, type DeviceEvents, unavailable } from "../../device";
import type { FrameFilter } from "../../filter";
import { toKernelFilters } from "./kernel-filters";
import { FD_SIZE, writeKernelFrame } from "./kernel-frame";
import { loadLibc, SOCK_CLOEXEC, SOCK_NONBLOCK, SOCK_RAW } from "../../libc";
import { fdProblem, interfaceDown, missingInterface } from "./link";
import { ReceiveBatch } from "./receive-batch";

const PF_CAN = 29;
const CAN_RAW = 1;
const SOCKADDR_CAN_SIZE = 24;

/** Level and name. */
const OPTIONS = {
  SO_RCVBUF: [1, 8],
  SO_TIMESTAMP: [1, 29],
  SO_RCVBUFFORCE: [1, 33],
  SO_MEMINFO: [1, 55],
  CAN_RAW_FILTER: [101, 1],
  CAN_RAW_ERR_FILTER: [101, 2],
  CAN_RAW_RECV_OWN_MSGS: [101, 4],
  CAN_RAW_FD_FRAMES: [101, 5],
} as const;
type Option = keyof typeof OPTIONS;
const MEMINFO_DROPS = 8;
/** About half a second of a full bus, for the moments in which the engine itself gets no processor. */
const USUAL_RECEIVE_BUFFER = 2 ** 21;

export interface DirectSettings {
  channel: string;
  receiveOwn: boolean;
  receiveBuffer: number | undefined;
}

function words(values: readonly number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer);
}

/** SocketCAN through the kernel's own socket calls. */
export class DirectDevice implements Device {
  private readonly libc = loadLibc();
  private readonly batch = new ReceiveBatch(this.libc);
  private readonly outgoing = Buffer.alloc(FD_SIZE);
  private readonly optionValue = Buffer.alloc(128);
  private readonly optionLength = Buffer.alloc(128);
  private readonly fd: number;
  private readonly poll: { close(): void };
  private drops = 0;

  constructor(
    private readonly settings: DirectSettings,
    private readonly events: DeviceEvents,
  ) {
    const index = this.libc.if_nametoindex(settings.channel);
    if (index === 0) throw missingInterface(settings.channel);
    this.fd = this.libc.socket(PF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW);
    if (this.fd < 0)
      throw unavailable(`Cannot open a CAN socket (${this.libc.errorName()}). Try: sudo modprobe can-raw`);
    try {
      this.configure(index);
      // Undocumented, which is why koffi's version is pinned. The first argument is a status, whatever the typings say.
      this.poll = this.libc.koffi.node.poll(this.fd, { readable: true }, (status: unknown) => {
        this.receive(status !== 0);
      });
    } catch (thrown) {
      this.libc.close(this.fd);
      throw thrown;
    }
  }

  private set(option: Option, ...values: number[]): boolean {
    const [level, name] = OPTIONS[option];
    return this.libc.setsockopt(this.fd, level, name, words(values), values.length * 4) === 0;
  }

  private get(option: Option, word = 0): number {
    const [level, name] = OPTIONS[option];
    this.optionLength.writeUInt32LE(this.optionValue.length);
    return this.libc.getsockopt(this.fd, level, name, this.optionValue, this.optionLength) === 0
      ? this.optionValue.readUInt32LE(word * 4)
      : 0;
  }

  private configure(index: number): void {
    const { receiveOwn, receiveBuffer } = this.settings;
    const address = words([PF_CAN, index, 0, 0, 0, 0]);
    const isSet =
      this.set("CAN_RAW_FD_FRAMES", 1) &&
      this.set("CAN_RAW_ERR_FILTER", MAX_EXTENDED_ID) &&
      this.set("CAN_RAW_RECV_OWN_MSGS", Number(receiveOwn)) &&
      this.set("SO_TIMESTAMP", 1);
    if (isSet) this.growReceiveBuffer(receiveBuffer);
    if (!isSet || this.libc.bind(this.fd, address, SOCKADDR_CAN_SIZE) < 0)
      throw this.outage(this.libc.errorName());
  }

  private growReceiveBuffer(chosen: number | undefined): void {
    const size = chosen ?? USUAL_RECEIVE_BUFFER;
    if (chosen === undefined && this.get("SO_RCVBUF") / 2 >= size) return;
    // Only root may pass net.core.rmem_max. The kernel doubles what it grants.
    if (!this.set("SO_RCVBUFFORCE", size)) this.set("SO_RCVBUF", size);
    const granted = this.get("SO_RCVBUF") / 2;
    if (granted >= size || chosen === undefined) return;
    this.events.warning(
      deviceError(
        `The receive buffer is ${granted} bytes, not ${size}. To allow more: sudo sysctl net.core.rmem_max=${size}`,
      ),
    );
  }

  private outage(errorName: string): CanError {
    const { channel } = this.settings;
    if (errorName === "ENODEV" || errorName === "ENXIO") return missingInterface(channel);
    return errorName === "ENETDOWN"
      ? interfaceDown(channel)
      : selfExplaining(unavailable(`The interface ${channel} failed with ${errorName}`));
  }

  private receive(hasFailed: boolean): void {
    const result = this.batch.read(this.fd);
    if (typeof result !== "string") for (const frame of result) this.events.frame(frame);
    this.countDrops();
    const errorName =
      typeof result === "string" && result !== "EAGAIN" && result !== "EINTR" ? result : undefined;
    if (!hasFailed && errorName === undefined) return;
    // The error comes before frames that still wait.
    for (let rest = this.batch.read(this.fd); Array.isArray(rest); rest = this.batch.read(this.fd)) {
      for (const frame of rest) this.events.frame(frame);
    }
    // koffi calls back outside Node's callback scope, where promises would not move on.
    setImmediate(() => {
      this.events.lost(this.outage(errorName ?? "a socket error"));
    });
  }

  // Not SO_RXQ_OVFL: that tells of drops only with the next frame, so it misses those at the end of a burst.
  private countDrops(): void {
    const drops = this.get("SO_MEMINFO", MEMINFO_DROPS);
    if (drops !== this.drops) this.events.dropped((drops - this.drops) >>> 0);
    this.drops = drops;
  }

  send(frame: CanFrame): boolean {
    if (this.libc.send(this.fd, this.outgoing, writeKernelFrame(frame, this.outgoing), 0) > 0) return true;
    const errorName = this.libc.errorName();
    if (errorName === "EINVAL")
      throw fdProblem(this.settings.channel) ?? deviceError("The kernel refused the frame (EINVAL)");
    if (errorName !== "ENOBUFS" && errorName !== "EAGAIN" && errorName !== "EINTR")
      this.events.lost(this.outage(errorName));
    return false;
  }

  setFilters(filters: readonly FrameFilter[] | undefined): void {
    this.set("CAN_RAW_FILTER", ...toKernelFilters(filters).flatMap(({ id, mask }) => [id, mask]));
  }

  close(): void {
    this.poll.close();
    this.libc.close(this.fd);
  }
}
