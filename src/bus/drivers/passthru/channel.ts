import { wallClock } from "../../../base/clock";
import type { CanFrame } from "../../../frame/frame";
import { arrived, deviceError, type DeviceEvents, unavailable } from "../../device";
import type { FrameFilter } from "../../filter";
import { writeNative } from "../../koffi";
import type { PolledChannel } from "../../vendor/polled-device";
import { PassThruLibrary } from "./library";
import { CAN_29BIT_ID, MessageArray, PROTOCOL_CAN } from "./message-array";
import { PassFilters } from "./pass-filters";

export interface ChannelSettings {
  library: string;
  device: string | undefined;
  /** The size of C's `unsigned long` in the library; undefined for the platform's. */
  longSize: number | undefined;
  bitrate: number;
  loopback: boolean;
}

const CAN_ID_BOTH = 0x800;
const SET_CONFIG = 2;
const LOOPBACK = 3;
const TX_MSG_TYPE = 0x01;
/** START_OF_MESSAGE, RX_BREAK and TX_INDICATION: notices, not frames. */
const INDICATIONS = 0x0e;
const READ_BATCH = 64;
/** To the open library for the Tactrix OpenPort, a timeout of 0 means for ever. */
const READ_TIMEOUT_MS = 1;

/** A raw CAN channel of a Pass-Thru device. A write never waits, since one that timed out might still be sent later. */
export class PassThruChannel implements PolledChannel {
  private readonly filters: PassFilters;
  private readonly library: PassThruLibrary;
  private readonly incoming: MessageArray;
  private readonly outgoing: MessageArray;
  private readonly count = Buffer.alloc(8);
  private device: bigint | undefined;
  private channel: bigint | undefined;

  constructor({ library: path, device, longSize, bitrate, loopback }: ChannelSettings) {
    const library = (this.library = new PassThruLibrary(path, longSize));
    this.incoming = new MessageArray(library.longSize, READ_BATCH);
    this.outgoing = new MessageArray(library.longSize, 1);
    try {
      const id = Buffer.alloc(8);
      library.require("Open", device === undefined ? null : Buffer.from(`${device}\0`), id);
      this.device = id.readBigUInt64LE();
      library.require("Connect", this.device, PROTOCOL_CAN, CAN_29BIT_ID | CAN_ID_BOTH, bitrate, id.fill(0));
      this.channel = id.readBigUInt64LE();
      if (loopback) this.setConfig(this.channel, LOOPBACK, 1);
      this.filters = new PassFilters(library, this.channel);
    } catch (thrown) {
      this.close();
      throw thrown;
    }
  }

  private setConfig(channel: bigint, parameter: number, value: number): void {
    const { koffi, longSize } = this.library;
    const pointerSize = koffi.sizeof("void *");
    // SCONFIG_LIST, and after it the one SCONFIG that it points to.
    const list = Buffer.alloc(128);
    const itemOffset = 64;
    writeNative(list, 0, longSize, 1);
    writeNative(list, Math.max(longSize, pointerSize), pointerSize, koffi.address(list) + BigInt(itemOffset));
    writeNative(list, itemOffset, longSize, parameter);
    writeNative(list, itemOffset + longSize, longSize, value);
    this.library.require("Ioctl", channel, SET_CONFIG, list, null);
  }

  setFilters(filters: readonly FrameFilter[] | undefined): void {
    this.filters.set(filters);
  }

  read(events: DeviceEvents): boolean {
    const { library, incoming, count } = this;
    count.writeBigUInt64LE(BigInt(incoming.capacity));
    const status = library.call("ReadMsgs", this.channel ?? 0, incoming.bytes, count, READ_TIMEOUT_MS);
    if (status === "BUFFER_EMPTY") return false;
    if (status === "BUFFER_OVERFLOW") {
      // The library does not say how many, so this is the least.
      events.dropped(1);
      events.warning(deviceError(`Frames were lost: ${library.explain("ReadMsgs", status)}`));
    } else if (status !== "NOERROR" && status !== "TIMEOUT") {
      throw unavailable(library.explain("ReadMsgs", status));
    }

    const total = Math.min(count.readUInt32LE(), incoming.capacity);
    const now = wallClock();
    for (let index = 0; index < total; index++) {
      const rxStatus = incoming.field(index, "rxStatus");
      if (rxStatus & INDICATIONS) continue;
      const frame = incoming.frame(index);
      // The device's clock has no date and wraps, so it only spaces the frames of one read.
      const ageUs = Math.max(
        0,
        (incoming.field(total - 1, "timestamp") - incoming.field(index, "timestamp")) | 0,
      );
      if (frame) events.frame(arrived(frame, now - ageUs / 1000, (rxStatus & TX_MSG_TYPE) !== 0));
      else
        events.warning(
          deviceError(
            "The library gave a message that is no CAN frame. Check the setting for the width of unsigned long",
          ),
        );
    }
    return total > 0;
  }

  write(frame: CanFrame): boolean {
    const { library, count } = this;
    count.writeBigUInt64LE(1n);
    const status = library.call("WriteMsgs", this.channel ?? 0, this.outgoing.set(frame), count, 0);
    if (status === "NOERROR" || status === "TIMEOUT") return count.readUInt32LE() > 0;
    if (status === "BUFFER_FULL") return false;
    const cause = library.explain("WriteMsgs", status);
    throw status === "DEVICE_NOT_CONNECTED" ? unavailable(cause) : deviceError(cause);
  }

  close(): void {
    if (this.channel !== undefined) this.library.call("Disconnect", this.channel);
    if (this.device !== undefined) this.library.call("Close", this.device);
    this.channel = this.device = undefined;
  }
}
