import { CanError, show } from "../base/errors";
import { isRecord } from "../base/records";
import { Settings } from "../base/settings";
import { type CanFrame, MAX_FD_LENGTH } from "../frame/frame";
import { asFrameOfAnyLength } from "../frame/to-frame";
import { type PassiveListener, type PassiveProtocol, readPassiveProtocol } from "./passive-listeners";
import type { BrokenTransfer, WholeMessage } from "./parts/transfer";

export interface ReassemblerOptions {
  protocol: "j1939" | "nmea2000" | "isotp";
  /** For ISO-TP: the ids of both directions, as hex text or numbers. Default: those of OBD-II and UDS. */
  ids?: (string | number)[];
  /** For ISO-TP's extended and mixed addressing. */
  addressByte?: boolean;
  /** For NMEA 2000: fast-packet PGNs besides the known ones. */
  fastPgns?: number[];
  /** Bytes. Default: 1 MB. */
  maxSize?: number;
  onBroken?: (broken: BrokenTransfer & { channel?: string }) => void;
}

const MOST_CHANNELS = 64;
/** Frames that were sent and received can be stamped a little out of order. More is a new run of a recording. */
export const LARGEST_STEP_BACK_MS = 100;

interface Channel {
  name: string | undefined;
  ear: PassiveListener;
  time: number;
}

/** Joins frames into the long messages of one protocol. It only listens, and takes its time from the frames. */
export class Reassembler {
  /** Messages that it has given, and those that it has lost. */
  readonly counts = { whole: 0, broken: 0 };
  private readonly protocol: PassiveProtocol;
  private readonly onBroken: ReassemblerOptions["onBroken"];
  /** A recording can hold several buses, whose frames must not meet. */
  private readonly channels = new Map<string | undefined, Channel>();
  private latest: Channel | undefined;

  constructor(options: ReassemblerOptions) {
    if (!isRecord(options))
      throw new CanError(
        "CAN_INVALID_SETTING",
        `Expected options such as { protocol: "j1939" }, not ${show(options)}`,
      );
    this.protocol = readPassiveProtocol(new Settings(options));
    this.onBroken = options.onBroken;
  }

  /** Whether `push` uses the frame. The others are messages by themselves. */
  isPart(frame: CanFrame): boolean {
    const isJoined =
      (frame as Partial<WholeMessage>).reassembled === true || frame.data.length > MAX_FD_LENGTH;
    return !frame.rtr && !frame.error && !isJoined && this.protocol.isPart(frame);
  }

  /** The messages that this frame completes. `time` counts if the frame has no timestamp. */
  push(input: CanFrame | string | object, time?: number): WholeMessage[] {
    const frame = asFrameOfAnyLength(input);
    const { channel: name } = input as { channel?: unknown };
    const channel = this.channelOf(typeof name === "string" ? name : undefined);
    const now = frame.timestamp ?? time;
    if (now !== undefined) keepTime(channel, now);
    const message = this.isPart(frame) ? channel.ear.take(frame, channel.time) : undefined;
    if (!message) return [];
    if (channel.name !== undefined) Object.assign(message, { channel: channel.name });
    this.counts.whole++;
    return [message];
  }

  /** For the end of the frames: the transfers that are still open are broken. */
  end(): void {
    for (const { ear } of this.channels.values())
      for (const table of ear.tables) table.breakAll("ended", "the frames ended before it did");
  }

  private channelOf(name: string | undefined): Channel {
    if (this.latest && this.latest.name === name) return this.latest;
    return (this.latest = this.channels.get(name) ?? this.addChannel(name));
  }

  private addChannel(name: string | undefined): Channel {
    if (this.channels.size >= MOST_CHANNELS)
      throw new CanError("CAN_LIMIT_EXCEEDED", `The frames come from more than ${MOST_CHANNELS} channels`);
    const ear = this.protocol.createListener({
      broken: (broken) => {
        this.counts.broken++;
        this.onBroken?.(name === undefined ? broken : { ...broken, channel: name });
      },
    });
    const channel = { name, ear, time: 0 };
    this.channels.set(name, channel);
    return channel;
  }
}

function keepTime(channel: Channel, time: number): void {
  const hasGoneBack = time < channel.time - LARGEST_STEP_BACK_MS;
  channel.time = time;
  for (const table of channel.ear.tables) {
    if (hasGoneBack) table.breakAll("ended", "the time of the frames went back");
    else if (time > table.earliest) table.expire(time);
  }
}
