import { PIDS } from "./pids";

/** What a request holds after its fixed bytes. */
export interface Field {
  name: string;
  /** Bytes of a number. Without it, the field is bytes of any length. */
  size?: number;
  choices?: Record<string, number>;
  /** Holds if the field is left out. Nothing that changes an ECU has one. */
  usual?: number;
  isOptional?: boolean;
  /** How many values it takes, if more than one. */
  most?: number;
}

export interface Service {
  name: string;
  head: number[];
  fields: Field[];
  /** Further fields, which tell how to split the answer. */
  hints?: string[];
}

const PID: Field = {
  name: "pid",
  size: 1,
  most: 6,
  choices: Object.fromEntries([...PIDS.values()].map(({ name, pid }) => [name, pid])),
};
const DID: Field = { name: "did", size: 2 };
const LEVEL: Field = { name: "level", size: 1 };
const MASK: Field = { name: "mask", size: 1, usual: 0xff };
const ONE_DTC: Field[] = [
  { name: "dtc", size: 3 },
  { name: "record", size: 1, usual: 0xff },
];
const MORE_DATA: Field = { name: "data", isOptional: true };

function choice(name: string, choices: Record<string, number>): Field {
  return { name, size: 1, choices };
}

export const VEHICLE_INFO = { vin: 0x02, calibrationIds: 0x04, cvns: 0x06, ecuName: 0x0a };
const SESSIONS = { default: 1, programming: 2, extended: 3 };

/** Of several with one code, the first that has the given fields is meant. */
export const SERVICES: readonly Service[] = [
  { name: "currentData", head: [0x01], fields: [PID] },
  { name: "supportedPids", head: [0x01, 0x00], fields: [] },
  { name: "storedFaults", head: [0x03], fields: [] },
  { name: "pendingFaults", head: [0x07], fields: [] },
  { name: "permanentFaults", head: [0x0a], fields: [] },
  { name: "vehicleInfo", head: [0x09], fields: [choice("pid", VEHICLE_INFO)] },
  { name: "clearFaults", head: [0x04], fields: [] },
  { name: "readData", head: [0x22], fields: [{ ...DID, most: 100 }], hints: ["lengths"] },
  { name: "readDtcs", head: [0x19, 0x02], fields: [MASK] },
  { name: "countDtcs", head: [0x19, 0x01], fields: [MASK] },
  { name: "supportedDtcs", head: [0x19, 0x0a], fields: [] },
  { name: "dtcSnapshot", head: [0x19, 0x04], fields: ONE_DTC, hints: ["lengths"] },
  { name: "dtcExtendedData", head: [0x19, 0x06], fields: ONE_DTC, hints: ["recordLength"] },
  { name: "testerPresent", head: [0x3e, 0x00], fields: [] },
  { name: "sessionControl", head: [0x10], fields: [choice("session", SESSIONS)] },
  { name: "requestSeed", head: [0x27], fields: [LEVEL, MORE_DATA] },
  { name: "sendKey", head: [0x27], fields: [LEVEL, { name: "key" }] },
  { name: "writeData", head: [0x2e], fields: [DID, { name: "data" }] },
  {
    name: "routineControl",
    head: [0x31],
    fields: [choice("action", { start: 1, stop: 2, results: 3 }), { name: "routine", size: 2 }, MORE_DATA],
  },
  { name: "clearDtcs", head: [0x14], fields: [{ name: "group", size: 3, choices: { all: 0xffffff } }] },
  { name: "ecuReset", head: [0x11], fields: [choice("type", { hard: 1, keyOffOn: 2, soft: 3 })] },
  {
    name: "communicationControl",
    head: [0x28],
    fields: [
      choice("control", { enableBoth: 0, disableSending: 1, disableReceiving: 2, disableBoth: 3 }),
      choice("type", { normal: 1, networkManagement: 2, both: 3 }),
    ],
  },
  { name: "dtcSetting", head: [0x85], fields: [choice("setting", { on: 1, off: 2 })] },
  { name: "raw", head: [], fields: [{ name: "data" }] },
];

/** With those of KWP2000 and of flashing, which can only be sent as bytes. */
const CHANGING = [
  0x04, 0x08, 0x11, 0x14, 0x27, 0x28, 0x2e, 0x2f, 0x30, 0x34, 0x36, 0x37, 0x38, 0x3b, 0x3d, 0x85, 0x87,
];

/** Whether a request that begins so writes, clears, resets, unlocks or starts something. */
export function changesEcu(code: number, subFunction: number | undefined): boolean {
  const plain = (subFunction ?? 0) & 0x7f;
  if (code === 0x10) return plain === SESSIONS.programming;
  return code === 0x31 ? plain !== 3 : CHANGING.includes(code);
}
