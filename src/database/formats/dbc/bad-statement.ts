/** Ends the reading of one statement. No Error: a broken file can throw millions, and stacks are slow. */
export class BadStatement {
  constructor(readonly cause: string) {}
}
