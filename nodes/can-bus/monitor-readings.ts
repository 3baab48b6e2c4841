import { wallClock } from "../../src/base/clock";
import { Ring } from "../../src/base/ring";
import { Traffic } from "../../src/bus/traffic";
import { type CanFrame, formatId } from "../../src/frame/frame";
import { isTransportFrame } from "../../src/protocols/j1939/listener";
import { Joiner } from "../../src/readings/joiner";
import { Reader } from "../../src/readings/reader";
import type { Reading } from "../../src/readings/reading";
import { MOST_STREAMS } from "../../src/readings/streams";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import type { ShownValue } from "../api";
import { SHOW_ALL, shownValues } from "../runtime/routes";

/** More than comes between two requests of the editor on the fullest bus. */
export const FRAMES_KEPT = 10_000;
/** Of one id. Each may hold other multiplexed signals, or come from another sender. */
const MOST_DECODED = 64;
/** As much as a row has room for. */
const MOST_BYTES_SHOWN = 64;

/** A row is one id, so only keys can put several senders in it. */
export function shownName(reading: Reading, signal: string): string {
  return reading.hasKeys ? reading.sender.qualify(signal) : signal;
}

export function rowIdOf({ frame }: Reading): string {
  return formatId(frame.id, frame.ext);
}

function cutOff(name: string): ShownValue {
  return { name, value: "", label: "frame too short", isAbsent: true };
}

/** What one version of a database makes of the monitor's frames. They are read when an editor asks. */
export class MonitorReadings {
  /** The messages that came by J1939 transport, whose ids no frame on the bus has. */
  readonly transported = new Traffic(performance.now());
  private readonly joiner = new Joiner();
  private readonly reader: Reader<undefined>;
  private readonly readings = new Ring<{ frameNumber: number; reading: Reading }>(FRAMES_KEPT);
  private readonly latestJoined = new Map<string, Reading>();
  private nextFrameNumber = 0;

  constructor(
    readonly processor: FrameProcessor,
    private readonly frames: Ring<CanFrame>,
  ) {
    this.reader = new Reader(processor, { joiner: this.joiner });
    for (const message of processor.messages) this.reader.follow(message, undefined);
  }

  /** The readings of the frames from this number on. */
  since(frameNumber: number): Reading[] {
    this.catchUp();
    const { items } = this.readings.since(0);
    return items.filter((item) => item.frameNumber >= frameNumber).map(({ reading }) => reading);
  }

  nameOf(frame: CanFrame): string | undefined {
    // A remote request is named for the message that it asks for.
    return this.reader.messageOf({ ...frame, rtr: false })?.name;
  }

  /** The values of a row: those of its `recent` readings, or else of its last whole message. */
  valuesOf(id: string, lastFrame: CanFrame, recent: readonly Reading[]): ShownValue[] {
    const last = this.latestJoined.get(id) ?? this.reader.reread({ frame: lastFrame, time: 0 });
    const readings = recent.length > 0 || !last ? recent.slice(-MOST_DECODED) : [last];
    const values = new Map<string, ShownValue>();
    for (const reading of readings)
      for (const value of [...shownValues(reading.decode(SHOW_ALL)), ...reading.cutOffNames.map(cutOff)]) {
        const name = shownName(reading, value.name);
        values.set(name, { ...value, name });
      }
    return [...values.values()];
  }

  /** For when frames have gone by unheard. */
  skipGap(now: number): void {
    this.catchUp();
    this.joiner.forget();
    this.transported.skipGap(now);
  }

  private catchUp(): void {
    const { items, missed } = this.frames.since(this.nextFrameNumber);
    if (missed > 0) this.joiner.forget();
    this.nextFrameNumber += missed;
    for (const frame of items) {
      this.reader.read(frame, { take: (reading) => this.keep(reading, frame) });
      this.nextFrameNumber++;
    }
  }

  private keep(reading: Reading, lastPart: CanFrame): void {
    this.readings.add({ frameNumber: this.nextFrameNumber, reading });
    const { frame, time } = reading;
    if (frame === lastPart) return;
    if (this.latestJoined.size >= MOST_STREAMS) this.latestJoined.clear();
    this.latestJoined.set(rowIdOf(reading), reading);
    if (!isTransportFrame(lastPart)) return;
    const shown = { ...frame, data: frame.data.subarray(0, MOST_BYTES_SHOWN) };
    this.transported.add(shown, lastPart.echo, performance.now() - (wallClock() - time));
  }
}
