import { CanError } from "../../base/errors";
import type { ServiceHandles } from "../services/service-handles";
import type { PendingRequests } from "./pending-requests";

/**
 * Time for a stop that came during the stall, or that a Catch node causes, to get there first. It is waited in
 * steps, because such a message needs a turn of the event loop for each node, however long the turns are.
 */
const RESUME_DELAY = { steps: 10, ms: 5 };

/** Ends the pause of an engine after a stall: the flow is told first, and the services resume a moment later. */
export class StallRecovery {
  private isUnderWay = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly services: ServiceHandles,
    private readonly requests: PendingRequests,
    private readonly stallLimit: number,
  ) {}

  begin(): void {
    if (this.isUnderWay) return;
    const cause = `Cyclic sending was paused, because Node-RED did not respond for more than ${this.stallLimit} ms (the bus's stall limit). It resumes now`;
    this.services.tellStall(new CanError("CAN_STALLED", cause));
    this.isUnderWay = true;
    let steps = 0;
    this.timer = setInterval(() => {
      if (++steps < RESUME_DELAY.steps) return;
      clearInterval(this.timer);
      this.requests.command("resume", () => (this.isUnderWay = false));
    }, RESUME_DELAY.ms);
  }

  /** The engine has gone, and its pause with it. */
  cancel(): void {
    clearInterval(this.timer);
    this.isUnderWay = false;
  }
}
