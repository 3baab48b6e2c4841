import { ChunkSplitter } from "../../../base/chunk-splitter";
import { CanError } from "../../../base/errors";
import { ETHERNET_SIZE, takeEthernet } from "../../../frame/forms/ethernet";
import type { CanFrame } from "../../../frame/frame";

/** The parts of a frame follow each other at once. */
const PART_MS = 250;

/** Frames in UDP packets. One may be split, but a packet may be lost too, and two frames must never be mixed. */
export class DatagramReader {
  private readonly splitter = new ChunkSplitter(takeEthernet);
  private lastAt = -Infinity;

  push(packet: Buffer, now = performance.now()): (CanFrame | CanError)[] {
    if (packet.length === 0) return [];
    const isFreshStart = this.splitter.isWaiting && (now - this.lastAt > PART_MS || holdsWholeFrames(packet));
    this.lastAt = now;
    return [...(isFreshStart ? this.splitter.end() : []), ...this.splitter.push(packet)];
  }
}

function holdsWholeFrames(packet: Buffer): boolean {
  return (
    packet.length % ETHERNET_SIZE === 0 &&
    !new ChunkSplitter(takeEthernet).push(packet).some((result) => result instanceof CanError)
  );
}
