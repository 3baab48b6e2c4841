import { countMessages, type Note } from "./notes";

/** Takes a service's notes a portion at a time. It asks for the next in a later turn, and never while it pauses. */
export class NoteReader {
  private notes: Note[] = [];
  private pauses = 0;
  private owesRequest = false;
  private isClosed = false;

  constructor(
    private readonly hear: (note: Note) => void,
    private readonly askForMore: () => void,
  ) {}

  take(portion: readonly Note[]): void {
    this.notes.push(...portion);
    this.owesRequest = true;
    this.read();
  }

  putFirst(note: Note): void {
    this.notes.unshift(note);
  }

  putLast(note: Note): void {
    this.notes.push(note);
    this.read();
  }

  /** Returns the function that ends the pause, from the next turn on. */
  pause(): () => void {
    this.pauses++;
    return () =>
      void setImmediate(() => {
        this.pauses--;
        this.read();
      });
  }

  /** Returns how many messages it had not handed on. */
  close(): number {
    this.isClosed = true;
    return countMessages(this.notes.splice(0));
  }

  private read(): void {
    if (this.pauses > 0 || this.isClosed) return;
    // Before the notes, so that the next portion is on its way while the flow works on this one.
    if (this.owesRequest) setImmediate(this.askForMore);
    this.owesRequest = false;
    for (const note of this.notes.splice(0)) this.hear(note);
  }
}
