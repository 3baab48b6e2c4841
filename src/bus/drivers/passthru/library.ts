import { hex } from "../../../frame/frame";
import { unavailable } from "../../device";
import { loadKoffi } from "../../koffi";
import { type Argument, textIn, VendorLibrary } from "../../vendor/library";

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

/** A vendor's J2534 library. */
export class PassThruLibrary {
  readonly koffi = loadKoffi();
  readonly longSize: number;
  private readonly library: VendorLibrary<FunctionName>;

  constructor(path: string, longSize: number | undefined) {
    this.longSize = longSize ?? this.koffi.sizeof("unsigned long");
    const typesOf = (signature: string): string[] =>
      signature.split("").map((type) => (type === "P" ? "void *" : `uint${this.longSize * 8}_t`));
    const signatures = Object.entries(SIGNATURES).map(([name, signature]) => [name, typesOf(signature)]);
    this.library = new VendorLibrary([path], {
      title: "J2534 04.04",
      prefix: "PassThru",
      signatures: Object.fromEntries(signatures) as Record<FunctionName, string[]>,
      optional: ["StopMsgFilter"],
      missing: (cause) => unavailable(`${cause}. Install the adapter's J2534 driver, and check the path`),
    });
  }

  has(name: FunctionName): boolean {
    return this.library.has(name);
  }

  call(name: FunctionName, ...parameters: Argument[]): Status {
    const status = this.library.call(name, ...parameters) ?? STATUS_NAMES.indexOf("NOT_SUPPORTED");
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
    const text = textIn(buffer);
    return `PassThru${name} failed with ${status.startsWith("0x") ? status : `ERR_${status}`}${text ? `: ${text}` : ""}`;
  }
}
