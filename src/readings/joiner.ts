import { wallClock } from "../base/clock";
import type { CanFrame } from "../frame/frame";
import type { BrokenTransfer, WholeMessage } from "../protocols/parts/transfer";
import { LARGEST_STEP_BACK_MS, Reassembler } from "../protocols/reassembler";
import { FIRST_MARINE_PGN, LAST_MARINE_PGN } from "./long-messages";

/** The reader has judged each frame that comes here, so any of these may be a fast packet. */
const MARINE_PGNS = Array.from(
  { length: LAST_MARINE_PGN - FIRST_MARINE_PGN + 1 },
  (_, index) => FIRST_MARINE_PGN + index,
);

/** The longest fast packet has this many frames. */
const PARTS_AT_START = 32;

/** Within this, a part is taken to be dated by the same clock as the one before it. */
const SAME_CLOCK_MS = 1000;
const MOST_CLOCKS = 4;

/** The parts that one clock has dated. A log can have devices whose clocks differ, and each pass of a loop has its own. */
interface Lane {
  reassembler: Reassembler;
  time: number;
  /** Listening often begins in the middle of a message, and that is no loss. */
  partsToExcuse: number;
}

/** The long messages that are under way in one stream of frames. It outlives versions of the database. */
export class Joiner {
  /** The one that was used last comes first. */
  private lanes: Lane[] = [];
  private onLost: ((broken: BrokenTransfer) => void) | undefined;

  /** Takes a part, and gives the message that it completes. */
  push(part: CanFrame, onLost: (broken: BrokenTransfer) => void): WholeMessage | undefined {
    const time = part.timestamp ?? wallClock();
    const lane = this.laneFor(time);
    this.onLost = onLost;
    lane.time = time;
    const [whole] = lane.reassembler.push(part, time);
    if (lane.partsToExcuse > 0) lane.partsToExcuse--;
    return whole;
  }

  /** After a gap in the frames, what came before it must not be joined with what comes after. */
  forget(): void {
    this.lanes = [];
  }

  private laneFor(time: number): Lane {
    const [last] = this.lanes;
    if (last && time >= last.time - LARGEST_STEP_BACK_MS && time < last.time + SAME_CLOCK_MS) return last;
    const possible = this.lanes.filter((lane) => time >= lane.time - LARGEST_STEP_BACK_MS);
    const [nearest = this.newLane()] = possible.sort((a, b) => b.time - a.time);
    this.lanes = [nearest, ...this.lanes.filter((lane) => lane !== nearest)].slice(0, MOST_CLOCKS);
    return nearest;
  }

  private newLane(): Lane {
    const onBroken = (broken: BrokenTransfer): void => {
      if (broken.reason !== "no start" || lane.partsToExcuse === 0) this.onLost?.(broken);
    };
    const reassembler = new Reassembler({ protocol: "nmea2000", fastPgns: MARINE_PGNS, onBroken });
    const lane = { reassembler, time: 0, partsToExcuse: PARTS_AT_START };
    return lane;
  }
}
