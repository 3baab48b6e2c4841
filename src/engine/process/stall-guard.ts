import { SYSTEM_CLOCK } from "../../base/clock";
import { whenOverdue } from "../../base/deadline";

/** Pauses the engine's services when Node-RED has been silent for too long. Only `resume` ends the pause. */
export class StallGuard {
  isPaused = false;
  private heardAt = 0;

  constructor(
    private readonly stallLimit: number,
    private readonly onPause: () => void,
  ) {
    this.watch();
  }

  hearNodeRed(): void {
    this.heardAt = SYSTEM_CLOCK.now();
  }

  resume(): void {
    if (!this.isPaused) return;
    this.isPaused = false;
    this.watch();
  }

  private watch(): void {
    this.hearNodeRed();
    const pause = (): void => {
      this.isPaused = true;
      this.onPause();
    };
    whenOverdue(SYSTEM_CLOCK, () => this.heardAt + this.stallLimit, pause);
  }
}
