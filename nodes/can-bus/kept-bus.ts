import type { Bus } from "../../src/engine/bus";
import type { Deploy, DeployEvents } from "../runtime/deploy-events";
import type { Announcement } from "../runtime/deploy-requests";

/** The flows that a partial deploy leaves alone must hardly notice it. */
const PARTIAL_HOLD_MS = 100;
/** For a deploy of which nothing would tell that it has been refused. */
const BLIND_HOLD_MS = 1000;

/** A bus that lasts through deploys, and that takes its frames through them. */
export class KeptBus {
  /** Those of its latest node. They can still log after that has closed. */
  listener: { warning(error: Error): void; state(): void } | undefined;
  private hold: { ends: (() => void)[]; limit: NodeJS.Timeout } | undefined;

  constructor(
    readonly connection: Bus,
    private readonly events: DeployEvents,
  ) {
    connection.on("warning", (error) => this.listener?.warning(error));
    connection.on("state", () => this.listener?.state());
    events
      .on("announced", this.holdFrames)
      .on("answered", this.releaseFrames)
      .on("stopping", this.handOver)
      .on("ready", this.finishHandover);
  }

  close(): Promise<void> {
    this.events
      .off("announced", this.holdFrames)
      .off("answered", this.releaseFrames)
      .off("stopping", this.handOver)
      .off("ready", this.finishHandover);
    const closing = this.connection.close();
    this.releaseFrames();
    return closing;
  }

  /** So that the frames which are in the flow reach its end while Node-RED saves, before the nodes are closed. */
  private readonly holdFrames = ({ isFull, willBeAnswered }: Announcement): void => {
    if (this.hold) return;
    const fullHoldMs = willBeAnswered ? this.connection.configuration.stallLimit : BLIND_HOLD_MS;
    const limit = setTimeout(this.releaseFrames, isFull ? fullHoldMs : PARTIAL_HOLD_MS);
    const { handover, services } = this.connection;
    this.hold = { ends: [handover.pause(), services.pause()], limit };
  };

  private readonly releaseFrames = (): void => {
    clearTimeout(this.hold?.limit);
    for (const end of this.hold?.ends ?? []) end();
    this.hold = undefined;
  };

  private readonly handOver = (deploy: Deploy | undefined): void => {
    if (deploy) this.connection.handover.begin();
    // Once the old nodes have been closed.
    queueMicrotask(this.releaseFrames);
  };

  private readonly finishHandover = (): void => this.connection.handover.end();
}
