import { keyOfId } from "../isotp/ids";
import type { WholeMessage } from "../parts/transfer";
import { POSITIVE } from "./matching";
import { SUPPORT_RANGE } from "./pids";
import type { DiagnosticRequest } from "./request";

const SERVICE = 0x01;
const ANSWER_SIZE = 6;
const LAST_RANGE = 0xe0;

/** Asks for one range of supported PIDs after another, for as long as an ECU announces a further one. */
export class SupportSurvey {
  private readonly ranges = [0];
  private hasMore = false;
  private readonly byEcu = new Map<number, WholeMessage>();

  constructor(private readonly first: DiagnosticRequest) {}

  get next(): DiagnosticRequest {
    return { ...this.first, bytes: Buffer.from([SERVICE, ...this.ranges.slice(-1)]) };
  }

  /** As if all ranges had been asked for at once. */
  get whole(): DiagnosticRequest {
    return { ...this.first, bytes: Buffer.from([SERVICE, ...this.ranges]) };
  }

  /** Each ECU's answer to `whole`. */
  get answers(): WholeMessage[] {
    return [...this.byEcu.values()];
  }

  /** False if it is no proper answer. */
  take(message: WholeMessage): boolean {
    const { data } = message;
    const key = keyOfId(message);
    if (data[0] !== SERVICE + POSITIVE || data.length < ANSWER_SIZE) return false;
    const earlier = this.byEcu.get(key)?.data ?? data.subarray(0, 1);
    this.byEcu.set(key, { ...message, data: Buffer.concat([earlier, data.subarray(1, ANSWER_SIZE)]) });
    this.hasMore ||= (data.readUInt8(ANSWER_SIZE - 1) & 1) === 1;
    return true;
  }

  /** False at the end. */
  advance(): boolean {
    const range = this.ranges.length * SUPPORT_RANGE;
    if (!this.hasMore || range > LAST_RANGE) return false;
    this.ranges.push(range);
    this.hasMore = false;
    return true;
  }
}
