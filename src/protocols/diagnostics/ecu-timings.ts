import { keyOfId } from "../isotp/ids";
import type { Origin } from "../parts/transfer";
import type { Timeouts } from "./exchange";
import { POSITIVE } from "./matching";

const SESSION_CONTROL = 0x10;
/** The service, the session, P2 and P2*. That fits a single frame, whose header is then this number. */
const ANSWER_LENGTH = 6;
const P2_EXTENDED_UNIT_MS = 10;
/** An ECU's limits leave out the way over the bus, through gateways and through the adapter. */
const TRANSIT_MS = 100;

/** The time limits that ECUs have stated for their present sessions, whichever tester opened those. */
export class EcuTimings {
  private readonly stated = new Map<number, Pick<Timeouts, "timeout" | "pendingTimeout">>();

  /** `bytes` are those of any frame of the ECU, from its header on. */
  take(ecu: Origin, bytes: Buffer): void {
    const isSessionAnswer = bytes[0] === ANSWER_LENGTH && bytes[1] === SESSION_CONTROL + POSITIVE;
    if (!isSessionAnswer || bytes.length <= ANSWER_LENGTH) return;
    this.stated.set(keyOfId(ecu), {
      timeout: bytes.readUInt16BE(3) + TRANSIT_MS,
      pendingTimeout: bytes.readUInt16BE(5) * P2_EXTENDED_UNIT_MS + TRANSIT_MS,
    });
  }

  /** Long enough for the slowest ECU, and never shorter than `own`. */
  lengthen(own: Timeouts): Timeouts {
    const all = [own, ...this.stated.values()];
    const longestP2 = Math.max(...all.map(({ timeout }) => timeout));
    return {
      ...own,
      timeout: Math.max(own.timeout, Math.min(longestP2, own.overallTimeout)),
      pendingTimeout: Math.max(...all.map(({ pendingTimeout }) => pendingTimeout)),
    };
  }
}
