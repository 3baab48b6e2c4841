import { type Clock, SYSTEM_CLOCK } from "../../base/clock";

const ORIGIN = Number(process.hrtime.bigint()) / 1e6 - performance.now();

/** Milliseconds on a clock that all processes of the machine share, and that nobody sets. */
export function machineTime(): number {
  return ORIGIN + performance.now();
}

export const MACHINE_CLOCK: Clock = { ...SYSTEM_CLOCK, now: machineTime };
