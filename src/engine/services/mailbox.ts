import { sizeOf } from "../ipc/packed-data";
import { PORTION } from "../portions";
import { countMessages, type Delivery, type Note } from "./notes";

/** Ten seconds of a full J1939 bus at 500 kbit/s. */
const MOST_EVENTS = 40_000;
const MOST_BYTES = 48 * 2 ** 20;
const PORTION_BYTES = 2 ** 20;

interface Entry {
  note: Note;
  at: number;
  bytes: number;
}

function isOfJob({ type }: Note): boolean {
  return type === "reply" || type === "done";
}

/**
 * The notes of one service that Node-RED has not taken. It gives a portion each time that one is asked for, so a
 * slow flow leaves the rest here. Past its limits it drops the oldest events, but never a job's notes.
 */
export class Mailbox {
  private entries: Entry[] = [];
  /** The end of a job need not wait behind events, unless replies of that job do. */
  private prompt: Note[] = [];
  private readonly jobsWithReplies = new Set<number>();
  private count = 0;
  private bytes = 0;
  private lost = 0;
  private isAsked = true;

  constructor(private readonly service: number) {}

  get hasDeliveries(): boolean {
    return this.prompt.length > 0 || (this.isAsked && this.entries.length > 0);
  }

  add(note: Note): void {
    if (note.type === "reply") this.jobsWithReplies.add(note.job);
    if (note.type === "done" && !this.jobsWithReplies.delete(note.job)) return void this.prompt.push(note);
    const entry = { note, at: performance.now(), bytes: note.type === "event" ? sizeOf(note.event) : 0 };
    this.entries.push(entry);
    this.tally(entry, 1);
    if (this.count > MOST_EVENTS || this.bytes > MOST_BYTES) this.thin();
  }

  askForMore(): void {
    this.isAsked = true;
  }

  take(): Delivery[] {
    const { service } = this;
    const [oldest] = this.entries;
    const portion: Delivery[] =
      this.isAsked && oldest
        ? [{ service, type: "portion", notes: this.takePortion(), lagMs: performance.now() - oldest.at }]
        : [];
    return [
      ...portion,
      ...this.prompt.splice(0).map((note): Delivery => ({ service, type: "prompt", note })),
    ];
  }

  /** For a service that has gone: the ends of its jobs, and a count of the rest. */
  takeLast(): Delivery[] {
    const { service } = this;
    const notes = [...this.entries.map(({ note }) => note), ...this.prompt];
    const ends = notes.filter(({ type }) => type === "done");
    const untaken = this.lost + countMessages(notes);
    return [
      ...ends.map((note): Delivery => ({ service, type: "prompt", note })),
      { service, type: "removed", untaken },
    ];
  }

  private takePortion(): Note[] {
    const notes: Note[] = [];
    const bytesBefore = this.bytes;
    for (const entry of this.entries) {
      if (notes.length === PORTION || bytesBefore - this.bytes > PORTION_BYTES) break;
      this.tally(entry, -1);
      notes.push(entry.note);
    }
    this.entries.splice(0, notes.length);
    this.isAsked = false;
    if (this.lost === 0) return notes;
    const message = `${this.lost} received messages were lost, because Node-RED did not take them in time`;
    this.lost = 0;
    return [{ type: "error", problem: { code: "CAN_QUEUE_FULL", message } }, ...notes];
  }

  private tally({ note, bytes }: Entry, sign: 1 | -1): void {
    if (!isOfJob(note)) this.count += sign;
    this.bytes += sign * bytes;
  }

  /** By a tenth, so that this is seldom needed. */
  private thin(): void {
    const latestState = this.entries.findLast(({ note }) => note.type === "state");
    const newest = this.entries.at(-1);
    this.entries = this.entries.filter((entry) => {
      const isOver = this.count > MOST_EVENTS * 0.9 || this.bytes > MOST_BYTES * 0.9;
      if (!isOver || isOfJob(entry.note) || entry === latestState || entry === newest) return true;
      this.tally(entry, -1);
      if (entry.note.type !== "state") this.lost++;
      return false;
    });
  }
}
