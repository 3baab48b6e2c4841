import { GLOBAL_ADDRESS } from "../../signals/j1939";
import { summariseFaults } from "../fault-summary";
import type { FaultList } from "./faults";

/** Such as "1 fault: SPN 100 FMI 1. Lamps: redStop on". */
export function summariseFaultList({ dtcs, lamps }: FaultList): string {
  const faults = summariseFaults(dtcs.map(({ spn, fmi }) => `SPN ${spn} FMI ${fmi}`));
  const lit = Object.entries(lamps).filter(([, state]) => state !== "off" && state !== "not available");
  return lit.length === 0 ? faults : `${faults}. Lamps: ${lit.map((lamp) => lamp.join(" ")).join(", ")}`;
}

/** For a request that has brought no data. `address` is who has said so or, after a timeout, who was asked. */
export function summariseOutcome(outcome: string, pgn: number, address: number): string {
  if (outcome !== "timeout") return `Address ${address} answered "${outcome}" to the request for PGN ${pgn}`;
  const asked = address === GLOBAL_ADDRESS ? "any address" : `address ${address}`;
  return `No answer from ${asked} to the request for PGN ${pgn}. Check the ECU's power and address, the wiring and the bit rate. It may also lack this PGN`;
}
