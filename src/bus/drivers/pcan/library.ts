import { hex } from "../../../frame/frame";
import { type Argument, driverMissing, textIn, VendorLibrary } from "../../vendor/library";

/** Bits of a status. */
export const STATUS = {
  full: 0x81,
  overrun: 0x42,
  light: 0x04,
  /** Error passive on a classic channel, but only a warning on an FD channel. */
  heavy: 0x08,
  passive: 0x40000,
  busOff: 0x10,
  empty: 0x20,
  invalidData: 0x20000,
  caution: 0x2000000,
};
/** The bits that say nothing against the channel itself. */
export const HARMLESS = Object.values(STATUS).reduce((all, bits) => all | bits);

export const PARAMETER = { listenOnly: 0x08, condition: 0x0d, name: 0x0e, errorFrames: 0x20, echo: 0x2c };

const CHANNEL = "uint16_t";
const POINTER = "void *";
const SIGNATURES = {
  Initialize: [CHANNEL, "uint16_t", "uint8_t", "uint32_t", "uint16_t"],
  InitializeFD: [CHANNEL, POINTER],
  Uninitialize: [CHANNEL],
  GetStatus: [CHANNEL],
  Read: [CHANNEL, POINTER, POINTER],
  ReadFD: [CHANNEL, POINTER, POINTER],
  Write: [CHANNEL, POINTER],
  WriteFD: [CHANNEL, POINTER],
  GetValue: [CHANNEL, "uint8_t", POINTER, "uint32_t"],
  SetValue: [CHANNEL, "uint8_t", POINTER, "uint32_t"],
  GetErrorText: ["uint32_t", "uint16_t", POINTER],
};
export type PcanFunction = keyof typeof SIGNATURES;

const ENGLISH = 9;
const ILLEGAL_OPERATION = 0x8000000;
const NO_DRIVER = 0x200;
const HANDLE_CODE = 0x1c00;
const ADVICE_BY_CODE = new Map([
  [0x400, "Close the program that uses this channel"],
  [0x1400, "Check that the adapter is plugged in, and the channel's number"],
]);

const BY_SYSTEM: Partial<Record<NodeJS.Platform, { paths: string[]; advice: string }>> = {
  win32: {
    paths: ["PCANBasic.dll"],
    advice: "Install PEAK's device driver, with its PCAN-Basic option, from peak-system.com",
  },
  darwin: {
    paths: ["libPCBUSB.dylib", "/usr/local/lib/libPCBUSB.dylib"],
    advice: "Install the PCBUSB library, version 0.12.2 or later, from mac-can.com",
  },
};
const SYSTEM = BY_SYSTEM[process.platform] ?? {
  paths: ["libpcanbasic.so"],
  advice:
    "Choose the SocketCAN driver, since Linux knows PEAK's adapters by itself. Or install PEAK's Linux driver and PCAN-Basic from peak-system.com",
};

/** PEAK's PCAN-Basic, or MacCAN's PCBUSB. */
export class PcanLibrary {
  private readonly library: VendorLibrary<PcanFunction>;

  /** An empty path means the library that is installed. */
  constructor(path = "") {
    this.library = new VendorLibrary(path === "" ? SYSTEM.paths : [path], {
      title: "PCAN-Basic",
      prefix: "CAN_",
      signatures: SIGNATURES,
      optional: ["InitializeFD", "ReadFD", "WriteFD", "GetValue"],
      missing: (cause) => driverMissing(`${cause}. ${SYSTEM.advice}`),
    });
  }

  call(name: PcanFunction, ...parameters: Argument[]): number {
    return this.library.call(name, ...parameters) ?? ILLEGAL_OPERATION;
  }

  set(channel: number, parameter: number, isOn: boolean): number {
    return this.call("SetValue", channel, parameter, Buffer.from([Number(isOn), 0, 0, 0]), 4);
  }

  explain(name: PcanFunction, status: number): string {
    const buffer = Buffer.alloc(256);
    this.call("GetErrorText", status >>> 0, ENGLISH, buffer);
    const text = textIn(buffer).replace(/\.$/, "");
    const advice = status & NO_DRIVER ? SYSTEM.advice : ADVICE_BY_CODE.get(status & HANDLE_CODE);
    return `CAN_${name} failed with 0x${hex(status >>> 0)}${text && `: ${text}`}${advice ? `. ${advice}` : ""}`;
  }
}
