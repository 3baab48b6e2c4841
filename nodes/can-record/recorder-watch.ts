import { identityOf } from "../../src/base/errors";
import { ReportOnce } from "../../src/base/report-once";
import type { Recorder } from "../../src/logs/recorder";

/** Learns without a frame whether a recorder can write: it tries the path until that works, and looks after the file. */
export class RecorderWatch {
  /** What the last trial of the path found. */
  pathError: Error | undefined;
  hasTriedPath = false;
  private isLooking = false;
  private readonly faults = new ReportOnce<Error>({ kindOf: identityOf });

  constructor(readonly recorder: Recorder) {}

  async tryPath(): Promise<Error | undefined> {
    await this.findNewFault();
    return this.pathError;
  }

  /** For a timer. Looks do not pile up behind a disk that hangs. Gives a fault of the path that is new. */
  async look(): Promise<Error | undefined> {
    if (this.isLooking) return undefined;
    this.isLooking = true;
    const hasFault = this.pathError !== undefined;
    await this.recorder.verifyFile();
    const fault = hasFault ? await this.findNewFault() : undefined;
    this.isLooking = false;
    return fault;
  }

  private async findNewFault(): Promise<Error | undefined> {
    this.pathError = await this.recorder.tryPath();
    this.hasTriedPath = true;
    const [fault] = this.faults.replace(this.pathError ? [this.pathError] : []);
    return fault;
  }
}
