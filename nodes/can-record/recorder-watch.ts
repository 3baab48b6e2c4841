import type { Recorder } from "../../src/logs/recorder";

/** Learns without a frame whether a recorder can write: it tries the path until that works, and looks after the file. */
export class RecorderWatch {
  /** What the last trial of the path found. */
  pathError: Error | undefined;
  hasTriedPath = false;
  private isLooking = false;

  constructor(readonly recorder: Recorder) {}

  async tryPath(): Promise<Error | undefined> {
    this.pathError = await this.recorder.tryPath();
    this.hasTriedPath = true;
    return this.pathError;
  }

  /** For a timer. Looks do not pile up behind a disk that hangs. Gives a fault of the path that is new. */
  async look(): Promise<Error | undefined> {
    if (this.isLooking) return undefined;
    this.isLooking = true;
    const known = this.pathError;
    await this.recorder.verifyFile();
    const found = known && (await this.tryPath());
    this.isLooking = false;
    return found?.message === known?.message ? undefined : found;
  }
}
