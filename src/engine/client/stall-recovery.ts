import { CanError } from "../../base/errors";
import type { Command, EngineReport } from "../ipc/control-messages";
import { RemoteTaskRunner } from "../services/cyclic/handle";
import type { PendingRequests } from "./pending-requests";

/**
 * Time for a stop that came during the stall, or that a Catch node causes, to get there first. It is waited in
 * steps, because such a message needs a turn of the event loop for each node, however long the turns are.
 */
const RESUME_DELAY = { steps: 10, ms: 5 };

/** The task runners of one bus, and their return from a pause. */
export class RemoteTaskRunners {
  private readonly all = new Map<number, RemoteTaskRunner>();
  private lastId = 0;
  private isResuming = false;
  private resumeTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly tell: (command: Command) => boolean,
    private readonly requests: PendingRequests,
    private readonly stallLimit: number,
  ) {}

  add(onError: (error: Error) => void): RemoteTaskRunner {
    const id = ++this.lastId;
    const link = {
      tell: this.tell,
      whenObeyed: (done: () => void): void => this.requests.command("confirm", done),
      forget: (): void => void this.all.delete(id),
    };
    const runnerId = new RemoteTaskRunner(id, link, onError);
    this.all.set(id, runnerId);
    return runnerId;
  }

  restore(outageMs: number): void {
    for (const runnerId of this.all.values()) runnerId.restore(outageMs);
  }

  take({ runners = [], isPaused }: EngineReport): void {
    for (const report of runners) this.all.get(report.runnerId)?.take(report);
    if (isPaused && !this.isResuming) this.resume();
  }

  private resume(): void {
    const cause = `Cyclic sending was paused, because Node-RED did not respond for more than ${this.stallLimit} ms (the bus's stall limit). It resumes now`;
    for (const runnerId of this.all.values())
      if (runnerId.isSending) runnerId.onError(new CanError("CAN_STALLED", cause));
    this.isResuming = true;
    let steps = 0;
    this.resumeTimer = setInterval(() => {
      if (++steps < RESUME_DELAY.steps) return;
      clearInterval(this.resumeTimer);
      this.requests.command("resume", () => (this.isResuming = false));
    }, RESUME_DELAY.ms);
  }

  /** The engine has gone, and its pause with it. */
  detach(): void {
    clearInterval(this.resumeTimer);
    this.isResuming = false;
  }
}
