import type { Bus } from "../../src/engine/bus";
import type { Deploy, DeployEvents } from "../runtime/deploy-events";

/**
 * From when a deploy is asked for, received frames are held back, so that those in the flow reach its end while
 * Node-RED saves. These are the limits, for a deploy that is refused, and for flows that a partial one leaves alone.
 */
const LONGEST_HOLD_MS = { full: 1000, partial: 100 };

/** A bus that lasts through deploys, and that takes its frames through them. */
export class KeptBus {
  /** Those of its latest node. They can still log after that has closed. */
  listener: { warning(error: Error): void; state(): void } | undefined;
  private hold: { end: () => void; limit: NodeJS.Timeout } | undefined;

  constructor(
    readonly connection: Bus,
    private readonly events: DeployEvents,
  ) {
    connection.on("warning", (error) => this.listener?.warning(error));
    connection.on("state", () => this.listener?.state());
    events.on("announced", this.holdFrames).on("stopping", this.handOver).on("ready", this.finishHandover);
  }

  close(): Promise<void> {
    this.events
      .off("announced", this.holdFrames)
      .off("stopping", this.handOver)
      .off("ready", this.finishHandover);
    const closing = this.connection.close();
    this.releaseFrames();
    return closing;
  }

  private readonly holdFrames = (isFull: boolean): void => {
    if (this.hold) return;
    const limit = setTimeout(this.releaseFrames, LONGEST_HOLD_MS[isFull ? "full" : "partial"]);
    this.hold = { end: this.connection.hold(), limit };
  };

  private readonly releaseFrames = (): void => {
    clearTimeout(this.hold?.limit);
    this.hold?.end();
    this.hold = undefined;
  };

  private readonly handOver = (deploy: Deploy | undefined): void => {
    if (deploy) this.connection.handover.begin();
    // Once the old nodes have been closed.
    queueMicrotask(this.releaseFrames);
  };

  private readonly finishHandover = (): void => this.connection.handover.end();
}
