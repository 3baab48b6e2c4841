import { type CanFrame, dataFrame, type FrameError, hex, invalidFrame } from "./frame";

/** Set in the id of an error frame, in Linux and in candump text. */
export const ERROR_FLAG = 0x20000000;

/** In the order of their bits in a Linux error frame's id. */
export const ERROR_CLASSES: readonly string[] = [
  "tx-timeout",
  "arbitration-lost",
  "controller",
  "protocol",
  "transceiver",
  "no-ack",
  "bus-off",
  "bus-error",
  "restarted",
  "counters",
];

export const KNOWN_CLASS_BITS = 2 ** ERROR_CLASSES.length - 1;

type BitNames = readonly (readonly [mask: number, name: string])[];

// Worst first: a controller can report several at once.
const CONTROLLER_STATES: BitNames = [
  [0x30, "passive"],
  [0x0c, "warning"],
  [0x40, "active"],
];
const PROTOCOL_TYPES: BitNames = [
  [0x08, "bit0"],
  [0x10, "bit1"],
  [0x01, "bit"],
  [0x02, "form"],
  [0x04, "stuff"],
  [0x20, "overload"],
];
const TYPES_BY_LOCATION = new Map([
  [0x08, "crc"],
  [0x18, "crc"],
  [0x19, "ack"],
  [0x1b, "ack"],
]);

function firstName(names: BitNames, bits = 0): string | undefined {
  return names.find(([mask]) => bits & mask)?.[1];
}

function stateOf(classes: string[], data: Buffer): string | undefined {
  if (classes.includes("bus-off")) return "bus-off";
  const reported = classes.includes("controller") ? firstName(CONTROLLER_STATES, data[1]) : undefined;
  return reported ?? (classes.includes("restarted") ? "active" : undefined);
}

function typeOf(classes: string[], data: Buffer): string | undefined {
  const reported = classes.includes("protocol")
    ? (firstName(PROTOCOL_TYPES, data[2]) ?? TYPES_BY_LOCATION.get(data[3] ?? 0))
    : undefined;
  return reported ?? (classes.includes("no-ack") ? "ack" : undefined);
}

/** Builds the frame from the class bits and data of a Linux error frame. */
export function errorFrame(classBits: number, data: Buffer): CanFrame {
  if ((classBits & KNOWN_CLASS_BITS) !== classBits) {
    throw invalidFrame(`id of an error frame holds unknown class bits (0x${hex(classBits)})`);
  }
  const classes = ERROR_CLASSES.filter((_, bit) => classBits & (1 << bit));
  const error: FrameError = { classes };
  const state = stateOf(classes, data);
  const type = typeOf(classes, data);
  if (state) error.state = state;
  if (type) error.type = type;
  if (classes.includes("counters") && data.length === 8) {
    error.txErrors = data.readUInt8(6);
    error.rxErrors = data.readUInt8(7);
  }
  return frameOfError(error, data);
}

export function frameOfError(error: FrameError, data: Buffer): CanFrame {
  const frame = dataFrame(0, false, data);
  frame.error = error;
  return frame;
}

export function errorClassBits({ classes }: FrameError): number {
  return ERROR_CLASSES.reduce((bits, name, bit) => (classes.includes(name) ? bits | (1 << bit) : bits), 0);
}

/** The classes that Linux would give an error that is known only by its state, type and counters. */
export function classesFor({ state, type, txErrors, rxErrors }: Omit<FrameError, "classes">): string[] {
  const applies: Record<string, boolean> = {
    controller: CONTROLLER_STATES.some(([, name]) => name === state),
    protocol: type !== undefined && type !== "ack",
    "no-ack": type === "ack",
    "bus-off": state === "bus-off",
    counters: txErrors !== undefined || rxErrors !== undefined,
  };
  return ERROR_CLASSES.filter((name) => applies[name]);
}

/** The frame's data. An error frame without any gets Linux's eight bytes, in which its details travel. */
export function dataWithErrorDetails({ data, error }: CanFrame): Buffer {
  if (!error || data.length > 0) return data;
  const { state, type, txErrors = 0, rxErrors = 0 } = error;
  const maskOf = (names: BitNames, wanted: string | undefined): number =>
    names.find(([, name]) => name === wanted)?.[0] ?? 0;
  const location = type === "crc" ? 0x08 : 0;
  const counters = [txErrors, rxErrors].map((count) => Math.min(count, 0xff));
  return Buffer.from([
    0,
    maskOf(CONTROLLER_STATES, state),
    maskOf(PROTOCOL_TYPES, type),
    location,
    0,
    0,
    ...counters,
  ]);
}

/** For an adapter that tells of a bus error in its own way. */
export function describedErrorFrame(details: Omit<FrameError, "classes">): CanFrame {
  const error = { ...details, classes: [...classesFor(details), "bus-error"] };
  return errorFrame(errorClassBits(error), dataWithErrorDetails(frameOfError(error, Buffer.alloc(0))));
}
