import { Timeout } from "../../flow/timeout";

const PROBE_PAUSE_MS = 100;
/** An answer that takes this much longer than the quickest was held up. */
const JITTER_MS = 20;

/**
 * Asks the server for echoes, which it answers in order. Some of them are probes: what follows a probe's answer
 * was sent after the question. That tells a clock that was set back from frames that were held up.
 */
export class Echoes {
  /** No frame that is read from now on was due before this. Undefined until the server has answered a probe. */
  framesSince: number | undefined;
  private asked = 0;
  private answered = 0;
  private probe: { number: number; at: number } | undefined;
  private quickest = Infinity;
  private readonly pause = new Timeout(PROBE_PAUSE_MS, () => {
    this.ask();
    this.probe = { number: this.asked, at: performance.now() };
  });

  constructor(private readonly write: () => void) {}

  start(): void {
    this.pause.renew();
  }

  stop(): void {
    this.pause.stop();
  }

  ask(): void {
    this.asked++;
    this.write();
  }

  /** For any question to the server that has just been answered. */
  noteRoundTrip(askedAt: number): void {
    this.quickest = Math.min(this.quickest, performance.now() - askedAt);
  }

  /** False if it answers a probe, and so confirms no frames. */
  takeAnswer(): boolean {
    this.answered = Math.min(this.answered + 1, this.asked);
    if (this.answered !== this.probe?.number) return true;
    const { at } = this.probe;
    this.probe = undefined;
    this.noteRoundTrip(at);
    // A server that has stalled may answer first, and then send the frames that came since its last answer.
    const wasHeldUp = performance.now() - at > this.quickest + JITTER_MS;
    this.framesSince = wasHeldUp ? at - PROBE_PAUSE_MS : at + this.quickest;
    this.pause.renew();
    return false;
  }
}
