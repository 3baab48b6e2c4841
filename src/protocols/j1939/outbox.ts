import { type CanFrame, dataFrame, MAX_CLASSIC_LENGTH } from "../../frame/frame";
import type { SendCallback } from "../../bus/transmit-queue";
import { type J1939Address, j1939Id } from "../../signals/j1939";
import { fastPacketFrames, LONGEST_FAST_PACKET } from "../nmea2000/fast-packets";
import type { Link } from "../endpoints/endpoint";
import { JobQueue } from "../endpoints/job-queue";
import { Step } from "../endpoints/step";
import type { Waiter } from "../endpoints/waiting-jobs";
import { TransportSender } from "./sender";

interface Letter extends Waiter {
  address: J1939Address;
  data: Buffer;
}

/** Sends messages of any length. Each destination can take only one long message at a time. */
export class Outbox {
  private readonly queues = new Map<number, JobQueue<Letter>>();
  private readonly senders = new Map<number, TransportSender>();
  /** The short messages that the device has not taken yet. */
  private readonly leaving = new Map<Step, SendCallback>();
  private readonly counters = new Map<number, number>();

  constructor(
    private readonly link: Link,
    private readonly fastPgns: ReadonlySet<number>,
    private readonly maxWait: number,
  ) {}

  send(letter: Letter): void {
    const { pgn, destination } = letter.address;
    const queue = this.queueFor(destination);
    // A short message goes at once, but must not overtake an older value of its own PGN.
    if (this.isLong(letter) || queue.has(({ address }) => address.pgn === pgn)) queue.add(letter);
    else this.sendShort(letter, letter.done);
  }

  takeControl(source: number, data: Buffer): void {
    this.senders.get(source)?.takeControl(data);
  }

  failAll(error: Error): void {
    const leaving = [...this.leaving];
    for (const each of [...this.senders.values(), ...this.leaving.keys()]) each.cancel();
    this.senders.clear();
    this.leaving.clear();
    for (const queue of this.queues.values()) queue.failAll(error);
    for (const [, done] of leaving) done(error);
  }

  private queueFor(destination: number): JobQueue<Letter> {
    const known = this.queues.get(destination);
    if (known) return known;
    const queue: JobQueue<Letter> = new JobQueue(this.link.clock, this.maxWait, (letter) => {
      if (!this.isLong(letter)) return this.sendShort(letter, queue.finish);
      const sender = new TransportSender(this.link, letter.address, letter.data, (error) => {
        this.senders.delete(destination);
        queue.finish(error);
      });
      this.senders.set(destination, sender);
      sender.start();
    });
    this.queues.set(destination, queue);
    return queue;
  }

  private isLong({ address, data }: Letter): boolean {
    return data.length > (this.fastPgns.has(address.pgn) ? LONGEST_FAST_PACKET : MAX_CLASSIC_LENGTH);
  }

  private sendShort(letter: Letter, done: SendCallback): void {
    const step = new Step(this.link);
    const end = (error?: Error): void => {
      this.leaving.delete(step);
      done(error);
    };
    this.leaving.set(step, done);
    step.send(this.framesOf(letter), end, end);
  }

  private framesOf({ address, data }: Letter): CanFrame[] {
    if (!this.fastPgns.has(address.pgn)) return [dataFrame(j1939Id(address), true, data)];
    const counter = this.counters.get(address.pgn) ?? 0;
    this.counters.set(address.pgn, (counter + 1) & 7);
    return fastPacketFrames(address, data, counter);
  }
}
