import { unavailable } from "../../device";
import { type Argument, driverMissing, textIn, VendorLibrary } from "../../vendor/library";

export const ERROR = { parameter: -1, empty: -2, notFound: -3, timeout: -7, full: -13, notImplemented: -32 };

const INT = "int";
const UINT = "unsigned int";
const POINTER = "void *";
const SIGNATURES = {
  InitializeLibrary: [],
  UnloadLibrary: [],
  GetNumberOfChannels: [POINTER],
  GetChannelData: [INT, INT, POINTER, "size_t"],
  OpenChannel: [INT, INT],
  SetBusParams: [INT, "long", UINT, UINT, UINT, UINT, UINT],
  SetBusParamsFd: [INT, "long", UINT, UINT, UINT],
  SetBusOutputControl: [INT, UINT],
  BusOn: [INT],
  BusOff: [INT],
  Close: [INT],
  Write: [INT, "long", POINTER, UINT, UINT],
  ReadWait: [INT, POINTER, POINTER, POINTER, POINTER, POINTER, "unsigned long"],
  RequestChipStatus: [INT],
  ReadStatus: [INT, POINTER],
  IoCtl: [INT, UINT, POINTER, UINT],
  GetErrorText: [INT, POINTER, UINT],
};
export type KvaserFunction = keyof typeof SIGNATURES;

const CARD_TYPE = 4;
const DESCRIPTION = 26;
const VIRTUAL_CARD = 1;

const BY_SYSTEM: Partial<Record<NodeJS.Platform, { paths: string[]; advice: string }>> = {
  win32: { paths: ["canlib32.dll"], advice: 'Install "Kvaser Drivers for Windows" from kvaser.com' },
  darwin: {
    paths: [],
    advice: "Kvaser makes none for macOS. Use the adapter on a Linux machine with socketcand",
  },
};
const SYSTEM = BY_SYSTEM[process.platform] ?? {
  paths: ["libcanlib.so", "libcanlib.so.1"],
  advice:
    "Choose the SocketCAN driver, since Linux knows most of Kvaser's adapters by itself. Or install Kvaser's Linux driver and SDK (linuxcan) from kvaser.com",
};

let wasInitialized = false;

/** Kvaser's CANlib. */
export class KvaserLibrary {
  private readonly library: VendorLibrary<KvaserFunction>;

  /** An empty path means the library that is installed. */
  constructor(path = "") {
    this.library = new VendorLibrary(path === "" ? SYSTEM.paths : [path], {
      title: "CANlib",
      prefix: "can",
      signatures: SIGNATURES,
      optional: ["UnloadLibrary", "GetChannelData", "SetBusParamsFd", "RequestChipStatus"],
      missing: (cause) => driverMissing(`${cause}. ${SYSTEM.advice}`),
    });
    // It looks for adapters only when it is initialised, so one that was plugged in since would not be found.
    if (wasInitialized) this.call("UnloadLibrary");
    this.call("InitializeLibrary");
    wasInitialized = true;
  }

  /** Negative on failure. */
  call(name: KvaserFunction, ...parameters: Argument[]): number {
    return this.library.call(name, ...parameters) ?? ERROR.notImplemented;
  }

  /** Throws unless the call succeeds. */
  require(name: KvaserFunction, ...parameters: Argument[]): number {
    const result = this.call(name, ...parameters);
    if (result < 0) throw unavailable(this.explain(name, result));
    return result;
  }

  explain(name: KvaserFunction, status: number): string {
    const buffer = Buffer.alloc(256);
    this.call("GetErrorText", status, buffer, buffer.length);
    const text = textIn(buffer);
    const advice =
      status === ERROR.notFound ? ". Check that the adapter is plugged in, and the channel's number" : "";
    return `can${name} failed with ${status}${text && `: ${text}`}${advice}`;
  }

  channelCount(): number {
    const count = Buffer.alloc(4);
    this.require("GetNumberOfChannels", count);
    return count.readInt32LE();
  }

  describe(channel: number): string {
    return textIn(this.channelData(channel, DESCRIPTION, 256));
  }

  isVirtual(channel: number): boolean {
    return this.channelData(channel, CARD_TYPE, 4).readUInt32LE() === VIRTUAL_CARD;
  }

  private channelData(channel: number, item: number, size: number): Buffer {
    const buffer = Buffer.alloc(256);
    return this.call("GetChannelData", channel, item, buffer, size) < 0 ? buffer.fill(0) : buffer;
  }
}
