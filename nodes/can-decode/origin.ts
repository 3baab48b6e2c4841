import type { Result } from "./result";

/** Where a reading came from, and so where its result goes. */
export interface Origin {
  deliver(result: Result): void;
  /** Called once for each reading, whether or not it gave a result. */
  settle(error?: Error): void;
}
