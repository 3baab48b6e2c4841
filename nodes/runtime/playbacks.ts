import { randomBytes } from "node:crypto";
import type { Playback } from "../../src/readings/frame-clock";
import type { Message } from "./message";

/** `can-replay` puts an id in `msg.playback`. By it, later nodes tell a pause or a gap in the log from its end. */

const playing = new Set<string>();

class KnownPlayback implements Playback {
  constructor(readonly id: string) {}

  get isOver(): boolean {
    return !playing.has(this.id);
  }
}

export function beginPlayback(): string {
  const id = randomBytes(8).toString("hex");
  playing.add(id);
  return id;
}

export function endPlayback(id: string): void {
  playing.delete(id);
}

export function playbackOf({ playback }: Message): Playback | undefined {
  return typeof playback === "string" ? new KnownPlayback(playback) : undefined;
}
