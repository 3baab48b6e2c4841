import { type CanFrame, MAX_FD_LENGTH, paddedFdLength } from "../../../frame/frame";
import { type ControllerState, deviceError, type DeviceEvents, unavailable } from "../../device";
import type { ControllerChannel } from "../../vendor/supervised-channel";
import { ERROR, type KvaserLibrary } from "./library";
import { flagsOf, ReadBuffers } from "./message";
import { dataTiming, nominalTiming } from "./timing";

export interface KvaserSetup {
  number: number;
  bitrate: number;
  /** Only for CAN FD. */
  dataBitrate: number | undefined;
  listenOnly: boolean;
  receiveOwn: boolean;
  allowVirtual: boolean;
}

const OPEN = { acceptVirtual: 0x20, requireInitAccess: 0x80, fd: 0x400 };
const MODE = { normal: 4, silent: 1 };
const IOCTL = { timerScale: 6, ownFrames: 7, flushTransmit: 11 };
const STATE = { passive: 1, busOff: 2, warning: 4 };
const TICK_US = 10;

export class KvaserChannel implements ControllerChannel {
  private readonly handle: number;
  private readonly incoming = new ReadBuffers();
  private readonly outgoing = Buffer.alloc(MAX_FD_LENGTH);
  private readonly word = Buffer.alloc(8);
  private overruns = 0;

  constructor(
    private readonly library: KvaserLibrary,
    setup: KvaserSetup,
    private readonly events: Pick<DeviceEvents, "warning">,
  ) {
    const { number, allowVirtual } = setup;
    // Virtual channels are numbered after the real ones, so one takes the place of an adapter that is unplugged.
    if (!allowVirtual && library.isVirtual(number)) {
      const advice = "Check that the adapter is plugged in, or allow virtual channels";
      throw unavailable(`Kvaser channel ${number} is virtual. ${advice}`);
    }
    this.handle = this.open(setup);
    try {
      this.start(setup);
    } catch (thrown) {
      library.call("Close", this.handle);
      throw thrown;
    }
  }

  /** Only one handle of a channel has "init access". For any other, setting the bit rate or the mode does nothing. */
  private open({ number, dataBitrate, listenOnly }: KvaserSetup): number {
    const { library } = this;
    const flags = OPEN.acceptVirtual | (dataBitrate === undefined ? 0 : OPEN.fd);
    const result = library.call("OpenChannel", number, flags | OPEN.requireInitAccess);
    if (result >= 0) return result;
    // If this fails too, the cause is not the access.
    const handle = library.require("OpenChannel", number, flags);
    const cause = `Another program has Kvaser channel ${number} open`;
    if (listenOnly) {
      library.call("Close", handle);
      throw unavailable(`${cause}, so it cannot be set to listen only. Close that program`);
    }
    this.events.warning(deviceError(`${cause}, and its bit rate and listen-only mode apply`));
    return handle;
  }

  private start({ bitrate, dataBitrate, listenOnly, receiveOwn }: KvaserSetup): void {
    const { library, handle } = this;
    const timing = nominalTiming(bitrate, dataBitrate !== undefined);
    const samples = timing[0] < 0 ? 0 : 1;
    this.control(IOCTL.timerScale, TICK_US);
    if (receiveOwn) this.control(IOCTL.ownFrames, 1);
    library.require("SetBusParams", handle, ...timing, samples, 0);
    if (dataBitrate !== undefined) library.require("SetBusParamsFd", handle, ...dataTiming(dataBitrate));
    library.require("SetBusOutputControl", handle, listenOnly ? MODE.silent : MODE.normal);
    library.require("BusOn", handle);
  }

  private control(what: number, value: number): void {
    this.word.fill(0).writeUInt32LE(value);
    this.library.require("IoCtl", this.handle, what, this.word, 4);
  }

  read(): CanFrame | "notice" | undefined {
    const { library, incoming } = this;
    const status = library.call("ReadWait", this.handle, ...incoming.all, 0);
    if (status === ERROR.empty || status === ERROR.timeout) return undefined;
    if (status < 0) throw unavailable(library.explain("ReadWait", status));
    if (incoming.isOverrun) this.overruns++;
    const frame = incoming.frame(TICK_US / 1000);
    if (!frame) this.events.warning(deviceError("CANlib gave a message that is no CAN frame"));
    return frame ?? "notice";
  }

  write(frame: CanFrame): boolean {
    const { library, outgoing } = this;
    outgoing.fill(0).set(frame.data);
    const length = paddedFdLength(frame.data.length);
    const status = library.call("Write", this.handle, frame.id, outgoing, length, flagsOf(frame));
    if (status >= 0 || status === ERROR.full) return status >= 0;
    const cause = library.explain("Write", status);
    throw status === ERROR.parameter ? deviceError(cause) : unavailable(cause);
  }

  state(): ControllerState {
    // On Windows, ReadStatus gives only the last known state. The answer to this is there by the next check.
    this.library.call("RequestChipStatus", this.handle);
    this.library.require("ReadStatus", this.handle, this.word.fill(0));
    const flags = this.word.readUInt32LE();
    if (flags & STATE.busOff) return "bus-off";
    if (flags & STATE.passive) return "passive";
    return flags & STATE.warning ? "warning" : "active";
  }

  takeOverruns(): number {
    const { overruns } = this;
    this.overruns = 0;
    return overruns;
  }

  restart(): void {
    this.library.call("IoCtl", this.handle, IOCTL.flushTransmit, null, 0);
    this.library.call("BusOff", this.handle);
    this.library.require("BusOn", this.handle);
  }

  close(): void {
    this.library.call("BusOff", this.handle);
    this.library.call("Close", this.handle);
  }
}
