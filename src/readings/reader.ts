import type { Clock } from "../base/clock";
import type { FrameFilter } from "../bus/filter";
import { type CanFrame, dataFrame, MAX_CLASSIC_LENGTH, MAX_STANDARD_ID } from "../frame/frame";
import { checkLength } from "../frame/validity";
import { isTransportFrame } from "../protocols/j1939/listener";
import type { BrokenTransfer } from "../protocols/parts/transfer";
import type { MessageDescription } from "../signals/description/description";
import type { FrameProcessor } from "../signals/frame-processor";
import { filtersFor, TRANSPORT_FILTERS } from "./filters";
import { Joiner } from "./joiner";
import type { KnownSenders } from "./known-senders";
import { FastPackets } from "./long-messages";
import { cameByJ1939, Followed, Reading } from "./reading";

export interface ReadingListener<Use> {
  take(reading: Reading<Use>): void;
  /** For a remote request, an error frame, or a frame that the database does not describe. */
  unknown?(frame: CanFrame): void;
}

/** What the readers of one stream of frames share, from one version of the database to the next. */
export interface FrameStream {
  /** Without one, a reading's time is its frame's `timestamp`. */
  clock?: Pick<Clock, "now"> | undefined;
  joiner?: Joiner;
  /** Hears of long messages that were lost. */
  warn?: (text: string) => void;
  knownSenders?: KnownSenders | undefined;
  /** Gives the function that hears of unknown frames. Those that have a followed message's PGN are then asked for too. */
  hintFor?(processor: FrameProcessor): (frame: CanFrame) => void;
}

type Match<Use> = Followed<Use> | "not followed" | "unknown";

function isJoined(frame: CanFrame): boolean {
  return "reassembled" in frame;
}

function canBeFastPacketPart(frame: CanFrame): boolean {
  return !frame.fd && frame.data.length <= MAX_CLASSIC_LENGTH && !isJoined(frame);
}

/** The one way from frames to values, under one version of the database. */
export class Reader<Use> {
  private readonly followed = new Map<MessageDescription, Followed<Use>>();
  /** Filled as frames come. */
  private byStandardId: (Match<Use> | undefined)[] | undefined;
  private readonly fastPackets: FastPackets;
  private readonly clock: FrameStream["clock"];
  private readonly joiner: Joiner;
  private readonly hint: ((frame: CanFrame) => void) | undefined;
  /** Any J1939 message may come in parts, as a list of faults does once it has two. */
  private joinsTransport = false;

  constructor(
    readonly processor: FrameProcessor,
    private readonly stream: FrameStream = {},
  ) {
    this.fastPackets = new FastPackets(processor);
    this.clock = stream.clock;
    this.joiner = stream.joiner ?? new Joiner();
    this.hint = stream.hintFor?.(processor);
  }

  /** They pass every frame that the followed messages need. */
  get filters(): FrameFilter[] {
    const own = filtersFor(this.processor, this.followed.keys(), this.hint !== undefined);
    return this.joinsTransport ? [...own, ...TRANSPORT_FILTERS] : own;
  }

  /** Each reading of the message will carry `use`. */
  follow(message: MessageDescription, use: Use): void {
    const followed = new Followed(this.processor, message, this.fastPackets.includes(message), use);
    this.followed.set(message, followed);
    this.joinsTransport ||= followed.isJ1939 || followed.isFastPacket;
    this.byStandardId = undefined;
  }

  /**
   * A frame gives one reading, or none. Only the last frame of a J1939 transfer can give two, if the database
   * describes such frames too. Throws as `check` does.
   */
  read(frame: CanFrame, listener: ReadingListener<Use>, time = this.timeOf(frame)): void {
    const match = this.match(frame);
    if (match === "unknown") {
      this.hint?.(frame);
      listener.unknown?.(frame);
    } else if (match !== "not followed") {
      if (match.isFastPacket && canBeFastPacketPart(frame)) return this.join(frame, listener, time);
      listener.take(new Reading(match, frame, time));
    }
    if (this.joinsTransport && isTransportFrame(frame) && !frame.rtr && !frame.error && !isJoined(frame))
      this.join(frame, listener, time);
  }

  /** For a reading of an earlier version. Undefined unless it is a whole message that is followed in this one too. */
  reread({ frame, time }: Pick<Reading, "frame" | "time">): Reading<Use> | undefined {
    const match = this.find(frame);
    if (typeof match === "string" || (match.isFastPacket && canBeFastPacketPart(frame))) return undefined;
    return new Reading(match, frame, time);
  }

  /** A reading of each sender that the stream knows from earlier. Its values are old. */
  recallSenders(): Reading<Use>[] {
    return this.stream.knownSenders?.recall((frame) => this.reread({ frame, time: -Infinity })) ?? [];
  }

  /** Throws for a length that no such frame can have. */
  check(frame: CanFrame): void {
    // A classic frame with more than 8 bytes is only believable as a message that was reassembled.
    if (frame.data.length <= MAX_CLASSIC_LENGTH || frame.fd || frame.rtr || isJoined(frame)) return;
    const message = this.messageOf(frame);
    if (!message || (message.size <= MAX_CLASSIC_LENGTH && !message.j1939 && !cameByJ1939(frame)))
      checkLength(frame);
  }

  /** The message that the frame holds, or is a fragment of. */
  messageOf(frame: CanFrame): MessageDescription | undefined {
    if (frame.rtr) return undefined;
    const { processor } = this;
    return processor.messageOf(frame) ?? (cameByJ1939(frame) ? processor.messageByPgn(frame) : undefined);
  }

  private timeOf(frame: CanFrame): number {
    return this.clock ? this.clock.now() : (frame.timestamp ?? 0);
  }

  private match(frame: CanFrame): Match<Use> {
    const isPlain = !frame.ext && !frame.rtr && !frame.error && frame.data.length <= MAX_CLASSIC_LENGTH;
    if (!isPlain || this.processor.uniqueId) {
      this.check(frame);
      return this.find(frame);
    }
    this.byStandardId ??= new Array<Match<Use> | undefined>(MAX_STANDARD_ID + 1).fill(undefined);
    return (this.byStandardId[frame.id] ??= this.find(frame));
  }

  private find(frame: CanFrame): Match<Use> {
    const message = this.messageOf(frame);
    return message ? (this.followed.get(message) ?? "not followed") : "unknown";
  }

  private join(part: CanFrame, listener: ReadingListener<Use>, time: number): void {
    const whole = this.joiner.push(part, this.tellLost);
    const match = whole && this.find(whole);
    if (whole && typeof match === "object") listener.take(new Reading(match, whole, time));
  }

  private readonly tellLost = ({ id, ext, j1939, text }: BrokenTransfer): void => {
    const like = Object.assign(dataFrame(id, ext, Buffer.alloc(0)), { j1939 });
    if (j1939 && typeof this.find(like) === "object") this.stream.warn?.(text);
  };
}
