import type { Node, NodeStatus } from "node-red";
import { CanError, type ErrorCode } from "../../src/base/errors";

export const LONGEST_TEXT = 19;
const UPDATE_MS = 400;
const FLASH_MS = 5000;

const ERROR_TEXTS: Record<ErrorCode, string> = {
  CAN_INVALID_FRAME: "invalid frame",
  CAN_INVALID_SETTING: "invalid setting",
  CAN_DBC_UNREADABLE: "cannot read DBC",
  CAN_DBC_INVALID: "not a DBC",
  CAN_DBC_INCOMPLETE: "DBC incomplete",
  CAN_INVALID_DESCRIPTION: "bad description",
  CAN_LIMIT_EXCEEDED: "past a limit",
  CAN_UNKNOWN_MESSAGE: "unknown message",
  CAN_AMBIGUOUS_MESSAGE: "ambiguous message",
  CAN_UNKNOWN_SIGNAL: "unknown signal",
  CAN_INACTIVE_SIGNAL: "inactive signal",
  CAN_SIGNAL_CONFLICT: "signals conflict",
  CAN_SIGNAL_PAST_END: "signal past end",
  CAN_INVALID_VALUE: "invalid value",
  CAN_OUT_OF_RANGE: "out of range",
  CAN_VALUE_TOO_LARGE: "value too large",
  CAN_DRIVER_MISSING: "driver missing",
  CAN_BUS_UNAVAILABLE: "bus unavailable",
  CAN_UNSUPPORTED: "not supported",
  CAN_LISTEN_ONLY: "listen only",
  CAN_DEVICE_ERROR: "device error",
  CAN_QUEUE_FULL: "queue full",
  CAN_SEND_TIMEOUT: "send timed out",
  CAN_STALLED: "paused in a stall",
  CAN_INPUT_TIMEOUT: "input timed out",
  CAN_INVALID_COMMAND: "invalid command",
  CAN_INVALID_REQUEST: "invalid request",
  CAN_TRANSFER_FAILED: "transfer failed",
  CAN_NO_ADDRESS: "no address",
  CAN_LOG_UNREADABLE: "cannot read log",
  CAN_LOG_INVALID: "not a valid log",
  CAN_LOG_UNWRITABLE: "cannot write log",
  CAN_DISK_FULL: "disk full",
  CAN_PATH_REFUSED: "path refused",
  CAN_TRUNCATED: "truncated data",
  CAN_CORRUPT_DATA: "corrupt data",
  MODBUS_INVALID_PDU: "invalid PDU",
  MODBUS_INVALID_FRAME: "invalid frame",
  MODBUS_CANNOT_LISTEN: "cannot listen",
  CAN_CLOSED: "closed",
};

/** A wrong setting is named, if its label fits. */
function errorText({ code, details }: CanError): string {
  const named = details?.label && `${details.isMissing ? "missing" : "wrong"} ${details.label}`;
  return named && named.length <= LONGEST_TEXT ? named : ERROR_TEXTS[code];
}

export function errorStatus(error: Error): NodeStatus {
  return { fill: "red", shape: "ring", text: error instanceof CanError ? errorText(error) : "error" };
}

export function goodStatus(text: string): NodeStatus {
  return { fill: "green", shape: "dot", text };
}

export function warningStatus(text: string): NodeStatus {
  return { fill: "yellow", shape: "ring", text };
}

export function idleStatus(text: string): NodeStatus {
  return { fill: "grey", shape: "ring", text };
}

/** From the most urgent: the first that has something to say is shown. */
const LAYERS = [
  "config",
  "flash",
  "bus trouble",
  "database trouble",
  "lag",
  "activity",
  "answers",
  "bus",
  "database",
] as const;
type Layer = (typeof LAYERS)[number];

/** A node's status: short, and updated a few times a second at most however often it is set. */
export class StatusLine {
  private readonly layers = new Map<Layer, NodeStatus | undefined>();
  private shown = "{}";
  private pause: NodeJS.Timeout | undefined;
  private flashEnd: NodeJS.Timeout | undefined;
  private isStale = false;
  private closed = false;

  constructor(private readonly node: Node) {
    // At deploy, the Status nodes may not exist yet.
    this.pauseFor(0);
    node.on("close", () => {
      this.closed = true;
      clearTimeout(this.pause);
      clearTimeout(this.flashEnd);
    });
  }

  set(layer: Layer, status: NodeStatus | undefined): void {
    this.layers.set(layer, status);
    if (this.pause) this.isStale = true;
    else this.update();
  }

  /** For the state of a bus or database: anything but green goes before what the node itself is doing. */
  setShared(source: "bus" | "database", status: NodeStatus): void {
    const isWell = status.fill === "green";
    this.layers.set(`${source} trouble`, isWell ? undefined : status);
    this.set(source, status);
  }

  /** For a node that is set up afresh. */
  clear(): void {
    this.layers.clear();
    this.set("config", undefined);
  }

  /** For a node that has closed. */
  erase(): void {
    if (this.shown !== "{}") this.node.status({});
  }

  /** Shows a passing problem for a few seconds. */
  flash(status: NodeStatus): void {
    if (this.closed) return;
    this.set("flash", status);
    this.flashEnd ??= setTimeout(() => {
      this.set("flash", undefined);
    }, FLASH_MS);
    this.flashEnd.refresh();
  }

  private update(): void {
    const status = { ...LAYERS.map((layer) => this.layers.get(layer)).find(Boolean) };
    if (status.text && status.text.length > LONGEST_TEXT)
      status.text = `${status.text.slice(0, LONGEST_TEXT - 1)}…`;
    const key = JSON.stringify(status);
    if (this.closed) return;
    if (key !== this.shown) this.node.status(status);
    this.shown = key;
    this.pauseFor(UPDATE_MS);
  }

  private pauseFor(ms: number): void {
    this.pause = setTimeout(() => {
      this.pause = undefined;
      if (this.isStale) this.update();
    }, ms);
    this.isStale = false;
  }
}
