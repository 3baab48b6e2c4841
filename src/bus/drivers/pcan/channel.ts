import { CanError } from "../../../base/errors";
import type { CanFrame } from "../../../frame/frame";
import { type ControllerState, deviceError, type DeviceEvents, unavailable } from "../../device";
import type { ControllerChannel } from "../../vendor/supervised-channel";
import { HARMLESS, PARAMETER, type PcanFunction, type PcanLibrary, STATUS } from "./library";
import { MESSAGE_SIZE, readMessage, readTime, writeMessage } from "./message";

export interface PcanSetup {
  handle: number;
  /** A code for classic CAN, or the text for CAN FD. */
  timing: number | string;
  listenOnly: boolean;
  receiveOwn: boolean;
}

/** Wrong parameters: the frame's fault, and not the device's. */
const REFUSED_FRAME = 0xc000 | STATUS.invalidData;

export class PcanChannel implements ControllerChannel {
  private readonly isFd: boolean;
  private readonly message = Buffer.alloc(MESSAGE_SIZE);
  private readonly time = Buffer.alloc(8);
  /** What reads and writes have said since the state was last asked for. */
  private seen = 0;
  private overruns = 0;
  /** A library may go on reporting one overrun. */
  private readonly wasOverrun = { inRead: false, inStatus: false };

  constructor(
    private readonly library: PcanLibrary,
    private readonly setup: PcanSetup,
    private readonly events: Pick<DeviceEvents, "warning">,
  ) {
    this.isFd = typeof setup.timing === "string";
    this.initialize();
  }

  private initialize(): void {
    const { library } = this;
    const { handle, timing, listenOnly, receiveOwn } = this.setup;
    // Before the channel goes on the bus, so that a listener never acknowledges a frame.
    const refusal = library.set(handle, PARAMETER.listenOnly, listenOnly);
    if (refusal !== 0 && listenOnly)
      throw unavailable(`The adapter cannot be set to listen only. ${library.explain("SetValue", refusal)}`);
    const name = this.isFd ? "InitializeFD" : "Initialize";
    const parameters = typeof timing === "string" ? [Buffer.from(`${timing}\0`)] : [timing, 0, 0, 0];
    const status = library.call(name, handle, ...parameters);
    if (status === STATUS.caution)
      this.events.warning(deviceError("Another program has the channel open, and its bit rate applies"));
    else if (status !== 0) throw unavailable(library.explain(name, status));
    // macOS's library refuses this, and works without.
    library.set(handle, PARAMETER.errorFrames, true);
    if (receiveOwn && library.set(handle, PARAMETER.echo, true) !== 0) {
      this.close();
      throw new CanError("CAN_UNSUPPORTED", "This adapter or its library cannot receive its own frames");
    }
  }

  private check(name: PcanFunction, status: number): number {
    if (status & ~HARMLESS) throw unavailable(this.library.explain(name, status));
    this.seen |= status;
    return status;
  }

  read(): CanFrame | "notice" | undefined {
    const { message, time, wasOverrun } = this;
    const name = this.isFd ? "ReadFD" : "Read";
    const status = this.check(name, this.library.call(name, this.setup.handle, message.fill(0), time));
    const isOverrun = (status & STATUS.overrun) !== 0;
    if (isOverrun && !wasOverrun.inRead) this.overruns++;
    wasOverrun.inRead = isOverrun;
    if (status & (STATUS.empty | STATUS.invalidData)) return undefined;
    // A status other than "OK" may or may not come with a message.
    if (status !== 0 && message.every((byte) => byte === 0)) return undefined;
    const item = readMessage(message, readTime(time, this.isFd));
    if (!item) this.events.warning(deviceError("The PCAN library gave a message that is no CAN frame"));
    return item ?? "notice";
  }

  write(frame: CanFrame): boolean {
    const name = this.isFd ? "WriteFD" : "Write";
    const status = this.library.call(name, this.setup.handle, writeMessage(this.message, frame));
    if (status & REFUSED_FRAME) throw deviceError(this.library.explain(name, status));
    return (this.check(name, status) & (STATUS.full | STATUS.busOff)) === 0;
  }

  state(): ControllerState {
    const wasCounted = (this.seen & STATUS.overrun) !== 0;
    const status = this.check("GetStatus", this.library.call("GetStatus", this.setup.handle));
    const isOverrun = (status & STATUS.overrun) !== 0;
    if (isOverrun && !wasCounted && !this.wasOverrun.inStatus) this.overruns++;
    const { seen } = this;
    this.wasOverrun.inStatus = isOverrun;
    this.seen = 0;
    if (seen & STATUS.busOff) return "bus-off";
    const passive = this.isFd ? STATUS.passive : STATUS.passive | STATUS.heavy;
    if (seen & passive) return "passive";
    return seen & (STATUS.light | STATUS.heavy) ? "warning" : "active";
  }

  takeOverruns(): number {
    const { overruns } = this;
    this.overruns = 0;
    return overruns;
  }

  // CAN_Reset empties the queues, but leaves the controller off the bus.
  restart(): void {
    this.close();
    this.initialize();
  }

  close(): void {
    this.library.call("Uninitialize", this.setup.handle);
  }
}
