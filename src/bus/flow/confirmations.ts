import { setTimeout as delay } from "node:timers/promises";
import type { CanError } from "../../base/errors";
import { unavailable } from "../device";
import { Timeout } from "./timeout";

/** No more than these can reach the bus late, if a peer stops reading and then goes on. */
export const MOST_UNCONFIRMED = 8;
/** Wi-Fi has shorter pauses than this without being down. */
const LEAST_LIMIT_MS = 1000;
/** A peer that confirms nothing must not hold up a deploy. */
const CLOSE_MS = 200;

interface Unconfirmed<Key> {
  key: Key;
  timeout: Timeout;
  /** A later frame has been confirmed, so the peer has read this one. */
  wasPassedOver: boolean;
  done?: (error?: Error) => void;
}

export function unconfirmed(cause: string): CanError {
  return unavailable(`A frame was not confirmed, and may or may not have been sent: ${cause}`);
}

/** The frames that a peer has been given and has yet to confirm. `Key` tells which one it means. */
export class Confirmations<Key> {
  readonly limitMs: number;
  private waiting: Unconfirmed<Key>[] = [];
  private onEmpty: (() => void) | undefined;

  /** A frame may be on its way for as long as it may wait in the queue. `onOverdue` must settle it, or close. */
  constructor(
    maxAge: number | undefined,
    private readonly onOverdue: (key: Key, wasPassedOver: boolean) => void,
  ) {
    this.limitMs = Math.max(maxAge ?? 0, LEAST_LIMIT_MS);
  }

  hasRoom(): boolean {
    return this.waiting.length < MOST_UNCONFIRMED;
  }

  add(key: Key): void {
    const timeout = new Timeout(this.limitMs, () => this.onOverdue(key, entry.wasPassedOver));
    const entry: Unconfirmed<Key> = { key, timeout, wasPassedOver: false };
    this.waiting.push(entry);
    timeout.renew();
  }

  /** For the frame that was added last. */
  whenConfirmed(done: (error?: Error) => void): void {
    const last = this.waiting.at(-1);
    if (last) last.done = done;
  }

  has(key: Key): boolean {
    return this.waiting.some((entry) => entry.key === key);
  }

  /** Confirms or fails the oldest frame with this key, if there is one. */
  settle(key: Key, error?: Error): void {
    const index = this.waiting.findIndex((entry) => entry.key === key);
    if (index < 0) return;
    for (const earlier of this.waiting.slice(0, index)) earlier.wasPassedOver = true;
    const [entry] = this.waiting.splice(index, 1);
    entry?.timeout.stop();
    entry?.done?.(error);
    if (this.waiting.length === 0) this.onEmpty?.();
  }

  /** Fails what is left, after a moment's wait unless the peer is lost. False if anything was left. */
  async close(loss: Error | undefined): Promise<boolean> {
    if (!loss && this.waiting.length > 0)
      await Promise.race([new Promise<void>((resolve) => (this.onEmpty = resolve)), delay(CLOSE_MS)]);
    const left = this.waiting;
    this.waiting = [];
    for (const { timeout, done } of left) {
      timeout.stop();
      done?.(unconfirmed(loss?.message ?? "the bus was closed"));
    }
    return left.length === 0;
  }
}
