import type { CanFrame } from "../frame/frame";
import type { Reading } from "./reading";

/** The senders that a node has heard on its bus. It outlives a deploy, so that a device which is dead by then is still missed. */
export class KnownSenders {
  /** One frame of each, since another version of the database may name them otherwise. */
  private frames = new Map<string, CanFrame>();

  add({ message, sender, frame }: Reading): void {
    this.frames.set(`${message.id} ${sender.name}`, frame);
  }

  /** One reading of each, as `reread` makes it. Those for which it makes none are forgotten. */
  recall<Use>(reread: (frame: CanFrame) => Reading<Use> | undefined): Reading<Use>[] {
    const readings = [...this.frames.values()].flatMap((frame) => reread(frame) ?? []);
    this.frames = new Map();
    for (const reading of readings) this.add(reading);
    return readings;
  }
}
