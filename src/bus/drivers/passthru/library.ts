import { closeSync, existsSync, openSync, readSync } from "node:fs";
import { CanError, toError } from "../../../base/errors";
import { hex } from "../../../frame/frame";
import { unavailable } from "../../device";
import { loadKoffi } from "../../koffi";

/** The J2534 04.04 status codes, by value. */
const STATUS_NAMES = [
  "NOERROR",
  "NOT_SUPPORTED",
  "INVALID_CHANNEL_ID",
  "INVALID_PROTOCOL_ID",
  "NULL_PARAMETER",
  "INVALID_IOCTL_VALUE",
  "INVALID_FLAGS",
  "FAILED",
  "DEVICE_NOT_CONNECTED",
  "TIMEOUT",
  "INVALID_MSG",
  "INVALID_TIME_INTERVAL",
  "EXCEEDED_LIMIT",
  "INVALID_MSG_ID",
  "DEVICE_IN_USE",
  "INVALID_IOCTL_ID",
  "BUFFER_EMPTY",
  "BUFFER_FULL",
  "BUFFER_OVERFLOW",
  "PIN_INVALID",
  "CHANNEL_IN_USE",
  "MSG_PROTOCOL_ID",
  "INVALID_FILTER_ID",
  "NO_FLOW_CONTROL",
  "NOT_UNIQUE",
  "INVALID_BAUDRATE",
  "INVALID_DEVICE_ID",
] as const;

export type Status = (typeof STATUS_NAMES)[number] | `0x${string}`;

/** Parameters: U is an `unsigned long`, and P a pointer. */
const SIGNATURES = {
  Open: "PP",
  Close: "U",
  Connect: "UUUUP",
  Disconnect: "U",
  ReadMsgs: "UPPU",
  WriteMsgs: "UPPU",
  StartMsgFilter: "UUPPPP",
  StopMsgFilter: "UU",
  Ioctl: "UUPP",
  GetLastError: "P",
};
type FunctionName = keyof typeof SIGNATURES;
type Argument = number | bigint | Buffer | null;

/** 32 or 64, from an ELF, PE or Mach-O header. */
export function libraryBits(path: string): number | undefined {
  const head = Buffer.alloc(4096);
  const fd = openSync(path, "r");
  try {
    readSync(fd, head);
  } finally {
    closeSync(fd);
  }
  if (head.toString("latin1", 0, 4) === "\x7fELF") return head[4] === 1 ? 32 : 64;
  if (head.readUInt32LE() >>> 1 === 0xfeedface >>> 1) return head.readUInt8() & 1 ? 64 : 32;
  const optionalHeader = head.readUInt32LE(0x3c) + 24;
  if (head.toString("latin1", 0, 2) !== "MZ" || optionalHeader > head.length - 2) return undefined;
  return head.readUInt16LE(optionalHeader) === 0x10b ? 32 : 64;
}

function loadFailure(path: string, thrown: unknown, ownBits: number): CanError {
  const bits = existsSync(path) ? libraryBits(path) : undefined;
  if (bits === undefined || bits === ownBits)
    return unavailable(`Cannot load the Pass-Thru library ${path} (${toError(thrown).message})`);
  const advice = `Install the vendor's ${ownBits}-bit library, or run Node-RED on a ${bits}-bit Node.js`;
  return new CanError(
    "CAN_DRIVER_MISSING",
    `${path} is a ${bits}-bit library, and this is a ${ownBits}-bit process. ${advice}`,
  );
}

/** A vendor's library. Its calls can block or crash, so only the engine loads it. */
export class PassThruLibrary {
  readonly koffi = loadKoffi();
  readonly longSize: number;
  private readonly functions = new Map<FunctionName, (...parameters: Argument[]) => number>();

  constructor(path: string, longSize: number | undefined) {
    this.longSize = longSize ?? this.koffi.sizeof("unsigned long");
    let library: ReturnType<typeof this.koffi.load>;
    try {
      library = this.koffi.load(path);
    } catch (thrown) {
      throw loadFailure(path, thrown, this.koffi.sizeof("void *") * 8);
    }
    for (const [name, signature] of Object.entries(SIGNATURES) as [FunctionName, string][]) {
      const parameters = signature
        .split("")
        .map((type) => (type === "P" ? "void *" : `uint${this.longSize * 8}_t`));
      try {
        // Some libraries return only 32 bits of status.
        this.functions.set(name, library.func("__stdcall", `PassThru${name}`, "int32_t", parameters));
      } catch {
        if (name !== "StopMsgFilter")
          throw new CanError(
            "CAN_DRIVER_MISSING",
            `${path} is no J2534 04.04 library: it lacks PassThru${name}`,
          );
      }
    }
  }

  has(name: FunctionName): boolean {
    return this.functions.has(name);
  }

  call(name: FunctionName, ...parameters: Argument[]): Status {
    const status = this.functions.get(name)?.(...parameters) ?? STATUS_NAMES.indexOf("NOT_SUPPORTED");
    return STATUS_NAMES[status] ?? `0x${hex(status >>> 0)}`;
  }

  /** Throws unless the call succeeds. */
  require(name: FunctionName, ...parameters: Argument[]): void {
    const status = this.call(name, ...parameters);
    if (status !== "NOERROR") throw unavailable(this.explain(name, status));
  }

  /** The status by name, with the library's own words. Call it straight after the failure. */
  explain(name: FunctionName, status: Status): string {
    // The standard says 80 bytes, and some libraries write more.
    const buffer = Buffer.alloc(1024);
    this.call("GetLastError", buffer);
    const text = buffer.toString("latin1").split("\0")[0]?.trim();
    return `PassThru${name} failed with ${status.startsWith("0x") ? status : `ERR_${status}`}${text ? `: ${text}` : ""}`;
  }
}

const loaded = new Map<string, PassThruLibrary>();

/** A library stays loaded between attempts to open its device: it may have threads that still run its code. */
export function loadLibrary(path: string, longSize: number | undefined): PassThruLibrary {
  const key = `${longSize} ${path}`;
  const library = loaded.get(key) ?? new PassThruLibrary(path, longSize);
  loaded.set(key, library);
  return library;
}
