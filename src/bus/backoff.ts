const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 5000;

/** The waits between attempts to open something that keeps failing. */
export class Backoff {
  private delay = FIRST_RETRY_MS;

  /** The wait after an attempt that lasted this long. One that fails at once must not be retried at full speed. */
  after(lastedMs: number): number {
    const delay = lastedMs > LONGEST_RETRY_MS ? FIRST_RETRY_MS : this.delay;
    this.delay = Math.min(delay * 2, LONGEST_RETRY_MS);
    return delay;
  }
}
