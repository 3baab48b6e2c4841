import { type CanFrame, dataFrame } from "../../frame/frame";
import { GLOBAL_ADDRESS, type J1939Address, j1939Id } from "../../signals/j1939";
import type { Job, Link } from "../endpoints/endpoint";
import { JobQueue } from "../endpoints/job-queue";
import { Step } from "../endpoints/step";
import { REQUEST } from "./numbers";
import type { J1939Transfer } from "./transfer";
import { bytesOf, carriedPgn, TURN_MS } from "./transport";

/** A J1939 message of any length, in the shape of a frame. */
export type J1939Message = CanFrame & { j1939: J1939Address };

export type J1939Reply =
  | { outcome: "answer"; message: J1939Message }
  | { outcome: (typeof ACKNOWLEDGEMENTS)[number]; source: number }
  | { outcome: "timeout" };

/** Its address has the PGN that is wanted. */
type Asking = Job<J1939Address, J1939Reply>;

/** By their first byte. */
const ACKNOWLEDGEMENTS = ["acknowledged", "refused", "denied", "busy"] as const;
/** Nobody knows how many nodes will answer a request to all. */
const COLLECT_MS = 600;
const BUSY_PAUSE_MS = 200;
const MOST_TRIES = 3;
const ARRIVAL_CHECK_MS = 50;

/** Requests to one node, or for one PGN from everyone, one at a time. */
class Inquiry {
  private readonly queue: JobQueue<Asking>;
  private readonly step: Step;
  private tries = 0;
  private isSent = false;
  /** The ECU was busy, and the next try has not gone out yet. */
  private isRetryDue = false;
  /** What has been told of the current request. */
  private readonly told = new Set<string>();

  constructor(
    link: Link,
    maxWait: number,
    private readonly arriving: () => J1939Transfer[],
    onIdle: () => void,
  ) {
    this.step = new Step(link);
    const begin = (job: Asking): void => {
      this.tries = 0;
      this.isSent = false;
      this.isRetryDue = false;
      this.told.clear();
      this.ask(job);
    };
    this.queue = new JobQueue(link.clock, maxWait, begin, { onIdle });
  }

  private get isAnswered(): boolean {
    return this.told.size > 0;
  }

  add(job: Asking): void {
    this.queue.add(job);
    // Later answers then count for the new request, so that a short interval is kept.
    if (this.isAnswered && this.queue.current && this.queue.current !== job) this.finish();
  }

  failAll(error: Error): void {
    this.step.cancel();
    this.queue.failAll(error);
  }

  /** False if the reply is not for the current request. */
  take(pgn: number, source: number, reply: J1939Reply): boolean {
    const job = this.queue.current;
    if (!job || !this.isSent || job.request.pgn !== pgn) return false;
    const isToAll = job.request.destination === GLOBAL_ADDRESS;
    // It may be saying so to others all the time, which must not put off the next try.
    if (reply.outcome === "busy" && this.isRetryDue) return true;
    if (reply.outcome === "busy" && !isToAll && this.tries < MOST_TRIES) {
      this.isRetryDue = true;
      this.step.pause(BUSY_PAUSE_MS, () => this.ask(job));
      return true;
    }
    // An ECU may answer with several messages, one for each battery or tank. A repeat is only its usual broadcast.
    const content = `${source} ${reply.outcome === "answer" ? reply.message.data.toString("hex") : reply.outcome}`;
    if (this.told.has(content)) return false;
    this.told.add(content);
    job.reply(reply);
    if (!isToAll) this.finish();
    return true;
  }

  private ask(job: Asking): void {
    const { pgn, destination } = job.request;
    const isWanted = ({ address }: J1939Transfer): boolean =>
      address.pgn === pgn && (destination === GLOBAL_ADDRESS || address.source === destination);
    const listen = (): void => {
      this.isSent = true;
      this.isRetryDue = false;
      const timer = destination === GLOBAL_ADDRESS ? COLLECT_MS : TURN_MS;
      this.step.waitAtMost(timer, () => this.conclude(job, this.arriving().filter(isWanted)));
    };
    this.tries++;
    const frame = dataFrame(j1939Id({ ...job.request, pgn: REQUEST }), true, Buffer.from(bytesOf(pgn, 3)));
    this.step.send([frame], listen, (error) => this.finish(error));
  }

  /** A long answer that has begun in time may take as long as it needs. */
  private conclude(job: Asking, begun: J1939Transfer[]): void {
    if (this.arriving().some((transfer) => begun.includes(transfer)))
      return this.step.pause(ARRIVAL_CHECK_MS, () => this.conclude(job, begun));
    if (!this.isAnswered) job.reply({ outcome: "timeout" });
    this.finish();
  }

  private finish(error?: Error): void {
    this.step.cancel();
    this.queue.finish(error);
  }
}

/** Requests PGNs, and gives each request its answers. */
export class Requester {
  /** By the node's address or, for requests to all, by the PGN's complement. */
  private readonly inquiries = new Map<number, Inquiry>();

  constructor(
    private readonly link: Link,
    private readonly maxWait: number,
    private readonly arriving: () => J1939Transfer[],
  ) {}

  ask(job: Asking): void {
    const { pgn, destination } = job.request;
    const key = destination === GLOBAL_ADDRESS ? ~pgn : destination;
    const inquiry =
      this.inquiries.get(key) ??
      new Inquiry(this.link, this.maxWait, this.arriving, () => this.inquiries.delete(key));
    this.inquiries.set(key, inquiry);
    inquiry.add(job);
  }

  /** False if nobody has asked for it. */
  takeAnswer(message: J1939Message): boolean {
    return this.hand(message.j1939.pgn, message.j1939.source, { outcome: "answer", message });
  }

  /** False if it is not about a request of ours. */
  takeAcknowledgement({ data, j1939: { source } }: J1939Message, ownAddress: number | undefined): boolean {
    const outcome = ACKNOWLEDGEMENTS[data[0] ?? 0];
    // Older ECUs do not say whom they answer.
    const isOurs = data.length >= 8 && (data[4] === ownAddress || data[4] === GLOBAL_ADDRESS);
    return isOurs && outcome !== undefined && this.hand(carriedPgn(data), source, { outcome, source });
  }

  failAll(error: Error): void {
    for (const inquiry of this.inquiries.values()) inquiry.failAll(error);
    this.inquiries.clear();
  }

  private hand(pgn: number, source: number, reply: J1939Reply): boolean {
    return [source, ~pgn].map((key) => this.inquiries.get(key)?.take(pgn, source, reply)).includes(true);
  }
}
