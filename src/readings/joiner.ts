import { wallClock } from "../base/clock";
import type { CanFrame } from "../frame/frame";
import type { BrokenTransfer, WholeMessage } from "../protocols/parts/transfer";
import { Reassembler } from "../protocols/reassembler";
import { FIRST_MARINE_PGN, LAST_MARINE_PGN } from "./long-messages";

/** The reader has judged each frame that comes here, so any of these may be a fast packet. */
const MARINE_PGNS = Array.from(
  { length: LAST_MARINE_PGN - FIRST_MARINE_PGN + 1 },
  (_, index) => FIRST_MARINE_PGN + index,
);

/** The longest fast packet has this many frames. */
const PARTS_AT_START = 32;

/** The long messages that are under way in one stream of frames. It outlives versions of the database. */
export class Joiner {
  private reassembler: Reassembler | undefined;
  private onLost: ((broken: BrokenTransfer) => void) | undefined;
  /** Listening often begins in the middle of a message, and that is no loss. */
  private partsToExcuse = PARTS_AT_START;

  /** Takes a part, and gives the message that it completes. */
  push(part: CanFrame, onLost: (broken: BrokenTransfer) => void): WholeMessage | undefined {
    this.onLost = onLost;
    this.reassembler ??= new Reassembler({
      protocol: "nmea2000",
      fastPgns: MARINE_PGNS,
      onBroken: (broken) => this.tell(broken),
    });
    const [whole] = this.reassembler.push(part, part.timestamp === undefined ? wallClock() : undefined);
    if (this.partsToExcuse > 0) this.partsToExcuse--;
    return whole;
  }

  /** After a gap in the frames, what came before it must not be joined with what comes after. */
  forget(): void {
    this.reassembler = undefined;
    this.partsToExcuse = PARTS_AT_START;
  }

  private tell(broken: BrokenTransfer): void {
    if (broken.reason !== "no start" || this.partsToExcuse === 0) this.onLost?.(broken);
  }
}
