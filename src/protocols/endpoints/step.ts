import { whenOverdue } from "../../base/deadline";
import type { CanFrame } from "../../frame/frame";
import type { Link } from "./endpoint";

/** Frames that are handed to the device at once. Other senders get their turn between such bursts. */
export const BURST = 32;

/** The one thing that a state machine waits for. Beginning another forgets it, so no late callback can act. */
export class Step {
  private forget: (() => void) | undefined;

  constructor(private readonly link: Link) {}

  cancel(): void {
    this.forget?.();
    this.forget = undefined;
  }

  send(frames: readonly CanFrame[], then: () => void, fail: (error: Error) => void): void {
    this.cancel();
    let isWanted = true;
    this.forget = (): void => void (isWanted = false);
    const done = (error?: Error): void => {
      if (!isWanted) return;
      if (error) fail(error);
      else then();
    };
    this.link.send(frames, done, () => isWanted);
  }

  /** Never ends early, as a timer by itself can. */
  pause(ms: number, then: () => void): void {
    const { clock } = this.link;
    const end = clock.now() + ms;
    const wait = (): void => {
      this.forget = clock.after(Math.ceil(end - clock.now()), () => (clock.now() < end ? wait() : then()));
    };
    this.cancel();
    wait();
  }

  /** For a frame that is expected. */
  waitAtMost(ms: number, onTimeout: () => void): void {
    const end = this.link.clock.now() + ms;
    this.cancel();
    this.forget = whenOverdue(this.link.clock, () => end, onTimeout);
  }
}
