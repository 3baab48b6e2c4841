import { randomBytes } from "node:crypto";
import type { Playback } from "../../src/readings/frame-clock";
import type { Message } from "./message";

/** `can-replay` puts an id in `msg.playback`. By it, later nodes tell a pause or a gap in the log from its end. */

const RUN_LENGTH = 16;
const playing = new Set<string>();

class KnownPlayback implements Playback {
  readonly run: string;

  constructor(readonly id: string) {
    this.run = id.slice(0, RUN_LENGTH);
  }

  get isOver(): boolean {
    return !playing.has(this.run);
  }
}

export function beginPlayback(): string {
  const id = randomBytes(RUN_LENGTH / 2).toString("hex");
  playing.add(id);
  return id;
}

/** What `msg.playback` is in one pass of a replay that loops. */
export function idOfPass(id: string, pass: number): string {
  return pass === 0 ? id : `${id}-${pass}`;
}

export function endPlayback(id: string): void {
  playing.delete(id);
}

export function playbackOf({ playback }: Message): Playback | undefined {
  return typeof playback === "string" ? new KnownPlayback(playback) : undefined;
}
