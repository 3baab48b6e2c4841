import { MAX_CLASSIC_LENGTH } from "../frame/frame";
import { LONGEST_FAST_PACKET } from "../protocols/nmea2000/fast-packets";
import { fastPgns } from "../protocols/nmea2000/fast-pgns";
import type { MessageDescription } from "../signals/description/description";
import { frameFormats } from "../signals/description/message-id";
import type { FrameProcessor } from "../signals/frame-processor";
import { pgnOf } from "../signals/j1939";

/** NMEA 2000 has single frames and fast packets here, and J1939 has nothing. */
export const FIRST_MARINE_PGN = 126976;
export const LAST_MARINE_PGN = 130815;

const KNOWN_FAST_PGNS = fastPgns([]);

function isMarine(pgn: number): boolean {
  return pgn >= FIRST_MARINE_PGN && pgn <= LAST_MARINE_PGN;
}

/** Some databases describe each frame of a fast packet, as pages that its first byte selects. */
function describesFrames({ signals }: MessageDescription): boolean {
  const selectors = new Set(signals.flatMap(({ multiplex = {} }) => Object.keys(multiplex)));
  return signals.some(
    ({ name, startBit, bitLength }) => selectors.has(name) && startBit < 8 && bitLength <= 8,
  );
}

/** Tells which messages of a database travel as NMEA 2000's fast packets. Nothing in their frames says so. */
export class FastPackets {
  private isBoat: boolean | undefined;

  constructor(private readonly processor: FrameProcessor) {}

  includes(message: MessageDescription): boolean {
    const { id, size, j1939, fd } = message;
    if (this.processor.uniqueId || fd || !frameFormats(message, false)[0]) return false;
    const pgn = pgnOf(id);
    const isKnown = KNOWN_FAST_PGNS.has(pgn);
    // Where the database does not say J1939, the id may be anyone's, and only a known PGN counts.
    if (size > MAX_CLASSIC_LENGTH)
      return isKnown || (j1939 === true && isMarine(pgn) && size <= LONGEST_FAST_PACKET);
    // A truck sends the makers' own PGNs as single frames, and a boat as fast packets.
    return isKnown && j1939 === true && !describesFrames(message) && this.describesBoat();
  }

  private describesBoat(): boolean {
    return (this.isBoat ??= this.processor.messages.some(({ id, j1939 }) => j1939 && isMarine(pgnOf(id))));
  }
}
