import { CanError } from "../base/errors";
import type { CanFrame } from "../frame/frame";
import type { Declarations, ValuesOf } from "../base/setting-declarations";
import type { Settings } from "../base/settings";
import type { FrameFilter } from "./filter";

/** What a driver can do with given settings. Asking for more is an error. */
export interface Capabilities {
  fd: boolean;
  /** Sending with the error state indicator set. */
  esi: boolean;
  remote: boolean;
  /** The device filters; otherwise frames are filtered after they arrive. */
  filters: boolean;
  /** Counting frames that were lost before they could be read. */
  drops: boolean;
}

/** "silent" is a converter that has stopped sending, of which nothing else can be known. */
export type ControllerState = "active" | "warning" | "passive" | "bus-off" | "silent";

/** How a device reports. Calls after `lost` or `close` are ignored. */
export interface DeviceEvents {
  /** The frame is the receiver's to keep. */
  frame(frame: CanFrame): void;
  dropped(count: number): void;
  /** A device begins as "active". During "bus-off" it is offered no frames. */
  controller(state: ControllerState): void;
  /** Something went wrong, but the device goes on. */
  warning(error: CanError): void;
  /** The device is gone. It will be closed, and another opened. */
  lost(error: CanError): void;
}

/** One open connection to a bus. Reconnecting, queueing and counting are the `Connection`'s work. */
export interface Device {
  /** Never waits. False means "not now", and the frame is offered again; a frame that can never go is an error. */
  send(frame: CanFrame): boolean;
  /** For a device that confirms frames. It tells what becomes of the one just sent, at the latest when it closes. */
  whenConfirmed?(done: (error?: Error) => void): void;
  /** May let more through than asked for, never less. Undefined asks for everything. */
  setFilters?(filters: readonly FrameFilter[] | undefined): void;
  close(): void | Promise<void>;
}

/** A driver with its settings read. */
export interface Adapter {
  capabilities: Capabilities;
  /** Why it can never send a frame, for a limit that `capabilities` cannot state. */
  refusalOf?(frame: CanFrame): CanError | undefined;
  open(events: DeviceEvents): Device | Promise<Device>;
}

export interface FoundChannel {
  channel: string;
  detail?: string;
}

/** `Declared` is the type of what its `settings.ts` declares. */
export interface Driver<Declared extends Declarations = Declarations> {
  /** It calls a vendor's library, which may never return. */
  canHang?: boolean;
  /** Its `list` loads native code, and so needs a process of its own. */
  listLoadsLibrary?: boolean;
  /**
   * Throws if this machine cannot use the driver so. It runs in Node-RED's process too, so it loads no native code.
   * `stored` is for an error about one of the settings.
   */
  configure(
    settings: ValuesOf<Declared> & { listenOnly: boolean; maxAge: number | undefined },
    stored: Settings,
  ): Adapter;
  /** The channels on this machine, to choose from. */
  list(): FoundChannel[] | Promise<FoundChannel[]>;
}

/** Completes a frame that a device has read. */
export function arrived(frame: CanFrame, timestamp: number, echo = false): CanFrame {
  frame.echo = echo;
  frame.timestamp = timestamp;
  return frame;
}

export function unavailable(cause: string): CanError {
  return new CanError("CAN_BUS_UNAVAILABLE", cause);
}

export function deviceError(cause: string): CanError {
  return new CanError("CAN_DEVICE_ERROR", cause);
}
