import { CanError } from "../../base/errors";
import type { Command, EngineReport } from "../wire/messages";
import { RemoteCycler } from "./remote-task-runner";
import type { Requests } from "./requests";

/**
 * Time for a stop that came during the stall, or that a Catch node causes, to get there first. It is waited in
 * steps, because such a message needs a turn of the event loop for each node, however long the turns are.
 */
const RESUME_DELAY = { steps: 10, ms: 5 };

/** The cyclers of one bus, and their return from a pause. */
export class RemoteCyclers {
  private readonly all = new Map<number, RemoteCycler>();
  private lastId = 0;
  private isResuming = false;
  private resumeTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly tell: (command: Command) => boolean,
    private readonly requests: Requests,
    private readonly stallLimit: number,
  ) {}

  add(onError: (error: Error) => void): RemoteCycler {
    const id = ++this.lastId;
    const link = {
      tell: this.tell,
      whenObeyed: (done: () => void): void => this.requests.command("confirm", done),
      forget: (): void => void this.all.delete(id),
    };
    const cycler = new RemoteCycler(id, link, onError);
    this.all.set(id, cycler);
    return cycler;
  }

  restore(outageMs: number): void {
    for (const cycler of this.all.values()) cycler.restore(outageMs);
  }

  take({ cyclers = [], isPaused }: EngineReport): void {
    for (const report of cyclers) this.all.get(report.cycler)?.take(report);
    if (isPaused && !this.isResuming) this.resume();
  }

  private resume(): void {
    const cause = `Cyclic sending was paused, because Node-RED did not respond for more than ${this.stallLimit} ms (the bus's stall limit). It resumes now`;
    for (const cycler of this.all.values())
      if (cycler.isSending) cycler.onError(new CanError("CAN_STALLED", cause));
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
