import { CanError } from "../../base/errors";

export type Lamp = "off" | "on" | "slow flash" | "fast flash" | "error" | "not available";

export interface J1939Fault {
  /** What is faulty, and how. */
  spn: number;
  fmi: number;
  meaning: string;
  /** How often it has happened. Null if the ECU does not count. */
  count: number | null;
  /** The ECU uses one of three older layouts that cannot be told apart, so `spn` may be wrong. */
  oldLayout?: true;
}

export interface FaultList {
  lamps: Record<"malfunction" | "redStop" | "amberWarning" | "protect", Lamp>;
  dtcs: J1939Fault[];
}

const MEANINGS = [
  "Too high, most severe",
  "Too low, most severe",
  "Erratic, intermittent or incorrect",
  "Voltage too high, or shorted to a supply",
  "Voltage too low, or shorted to ground",
  "Current too low, or open circuit",
  "Current too high, or grounded circuit",
  "Mechanical system does not respond",
  "Abnormal frequency or pulse width",
  "Abnormal update rate",
  "Abnormal rate of change",
  "Cause not known",
  "Faulty device or component",
  "Out of calibration",
  "Special instructions",
  "Too high, least severe",
  "Too high, moderately severe",
  "Too low, least severe",
  "Too low, moderately severe",
  "Bad data received from the network",
  "Drifted high",
  "Drifted low",
];
const CONDITION_EXISTS = 31;
const NO_SPN = 0x7ffff;
const NO_COUNT = 0x7f;
const LAMP_BYTES = 2;
const FAULT_BYTES = 4;
const LAMPS: readonly Lamp[] = ["off", "on", "error", "not available"];
const FLASHING: readonly Lamp[] = ["slow flash", "fast flash"];

function faultAt(data: Buffer, at: number): J1939Fault {
  const [low = 0, middle = 0, mixed = 0, last = 0] = data.subarray(at);
  const fmi = mixed & 0x1f;
  const count = last & NO_COUNT;
  return {
    spn: low | (middle << 8) | ((mixed >> 5) << 16),
    fmi,
    meaning: MEANINGS[fmi] ?? (fmi === CONDITION_EXISTS ? "Condition exists" : "Reserved"),
    count: count === NO_COUNT ? null : count,
    ...(last > NO_COUNT && { oldLayout: true }),
  };
}

/** Reads DM1 or DM2. Throws if it is cut short, since a fault would be missing from the list. */
export function readFaults(data: Buffer): FaultList {
  const end = data.length - ((data.length - LAMP_BYTES) % FAULT_BYTES);
  if (data.length < LAMP_BYTES || data.subarray(end).some((byte) => byte !== 0xff && byte !== 0))
    throw new CanError("CAN_TRUNCATED", `A J1939 fault list of ${data.length} bytes ends within an entry`);
  const [states = 0, flashes = 0] = data;
  const lamp = (shift: number): Lamp => {
    const state = LAMPS[(states >> shift) & 3] ?? "off";
    return state === "on" ? (FLASHING[(flashes >> shift) & 3] ?? state) : state;
  };
  const dtcs: J1939Fault[] = [];
  for (let at = LAMP_BYTES; at < end; at += FAULT_BYTES) dtcs.push(faultAt(data, at));
  return {
    lamps: { malfunction: lamp(6), redStop: lamp(4), amberWarning: lamp(2), protect: lamp(0) },
    dtcs: dtcs.filter(({ spn }) => spn !== 0 && spn !== NO_SPN),
  };
}
