import { CanError, codeOrText } from "../../src/base/errors";
import { ReportOnce } from "../../src/base/report-once";
import type { Bus } from "../../src/engine/bus";
import { type NodeContext, reportError } from "./define-node";
import type { Done } from "./message";
import { onClose } from "./lifetime";
import { errorStatus } from "./status";

/** Calls `done` once each of the jobs has called back, with the first of their errors. */
export function runAll<Item>(
  items: readonly Item[],
  run: (item: Item, done: Done) => void,
  done: Done,
): void {
  let left = items.length;
  let first = undefined as Error | undefined;
  if (left === 0) done();
  for (const item of items) {
    run(item, (error) => {
      first ??= error;
      if (--left === 0) done(first);
    });
  }
}

/** These have been reported already, or were asked for. */
function isKnown(error: Error, connection: Bus): boolean {
  const code = error instanceof CanError ? error.code : undefined;
  return connection.error !== undefined || code === "CAN_CLOSED" || code === "CAN_NO_ADDRESS";
}

/** Repeats a round of requests. A round that is due while the last one runs waits for it, and no more pile up. */
export class Poller {
  private timer: NodeJS.Timeout | undefined;
  private isBusy = false;
  private isOverdue = false;
  private readonly failures = new ReportOnce<Error>({
    kindOf: codeOrText,
    onFirst: (error) => reportError(this.context.node, error),
  });

  /** Without an interval, each start makes one round. */
  constructor(
    private readonly context: NodeContext,
    private readonly connection: Bus,
    private readonly intervalMs: number | undefined,
    private readonly round: (done: Done) => void,
  ) {
    onClose(context.node, () => this.stop());
  }

  start(): void {
    // In a later turn, so that all nodes of the deploy are there to hear it.
    this.timer ??= setTimeout(() => {
      if (this.intervalMs !== undefined) this.timer = setInterval(this.poll, this.intervalMs);
      this.poll();
    });
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.isOverdue = false;
  }

  private readonly poll = (): void => {
    this.isOverdue = this.isBusy;
    if (this.isBusy || this.connection.error) return;
    this.isBusy = true;
    this.round((error) => {
      this.isBusy = false;
      this.report(error);
      if (this.isOverdue) setImmediate(() => this.isOverdue && this.poll());
    });
  };

  /** Once for each run of failures. */
  private report(error: Error | undefined): void {
    if (error && isKnown(error, this.connection)) return;
    if (error) this.context.status.flash(errorStatus(error));
    this.failures.replace(error ? [error] : []);
  }
}
