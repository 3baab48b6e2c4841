import { addTo } from "../../base/records";
import { type Note, sizeOf } from "./notes";

/** Ten seconds of a full J1939 bus at 500 kbit/s. */
const MOST_NEWS = 40_000;
const MOST_BYTES = 48 * 2 ** 20;

function isNews({ type }: Note): boolean {
  return type === "news" || type === "error";
}

function weightOf(note: Note): number {
  return note.type === "news" ? sizeOf(note.news) : 0;
}

/** The notes that Node-RED has not taken. Past its limits it drops the oldest news, but never a job's notes. */
export class Mailbox {
  private notes: Note[] = [];
  private count = 0;
  private bytes = 0;
  private readonly lost = new Map<number, number>();

  add(note: Note): void {
    this.notes.push(note);
    if (isNews(note) || note.type === "state") this.count++;
    this.bytes += weightOf(note);
    if (this.count > MOST_NEWS || this.bytes > MOST_BYTES) this.thin();
  }

  take(): Note[] {
    const warnings = [...this.lost].map(([endpoint, count]): Note => {
      const message = `${count} received messages were lost, because Node-RED did not take them in time`;
      return { endpoint, type: "error", problem: { code: "CAN_QUEUE_FULL", message } };
    });
    const { notes } = this;
    [this.notes, this.count, this.bytes] = [[], 0, 0];
    this.lost.clear();
    return [...warnings, ...notes];
  }

  /** By a tenth, so that this is seldom needed. */
  private thin(): void {
    const states = new Map<number, Note[]>();
    for (const note of this.notes) if (note.type === "state") addTo(states, note.endpoint, note);
    this.notes = this.notes.filter((note) => {
      const isOver = this.count > MOST_NEWS * 0.9 || this.bytes > MOST_BYTES * 0.9;
      const isOutdated = note.type === "state" && note !== states.get(note.endpoint)?.at(-1);
      if (!isOver || !(isNews(note) || isOutdated)) return true;
      this.count--;
      this.bytes -= weightOf(note);
      if (!isOutdated) this.lost.set(note.endpoint, (this.lost.get(note.endpoint) ?? 0) + 1);
      return false;
    });
  }
}
