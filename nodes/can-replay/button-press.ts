import type { Routes } from "../api";

type Answer = Routes["play"]["reply"];

const LONGEST_WAIT_MS = 5000;

/** Lets a press of the node's button wait for what comes of it. */
export class ButtonPresses {
  private readonly waiting = new Set<(outcome: Answer | Error) => void>();

  get areWaiting(): boolean {
    return this.waiting.size > 0;
  }

  /** Rejects if the replay fails before its first frames have gone. */
  outcome(): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const settle = (outcome: Answer | Error): void => {
        clearTimeout(timer);
        this.waiting.delete(settle);
        if (outcome instanceof Error) reject(outcome);
        else resolve(outcome);
      };
      const timer = setTimeout(() => settle({ command: "start", isWaiting: true }), LONGEST_WAIT_MS);
      this.waiting.add(settle);
    });
  }

  answer(outcome: Answer | Error): void {
    for (const settle of this.waiting) settle(outcome);
  }
}
