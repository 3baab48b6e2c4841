import { SYSTEM_CLOCK } from "../../src/base/clock";
import type { Bus } from "../../src/engine/bus";
import type { CanFrame } from "../../src/frame/frame";
import { FrameClock, type FrameClockEvents } from "../../src/readings/frame-clock";
import { Joiner } from "../../src/readings/joiner";
import { KnownSenders } from "../../src/readings/known-senders";
import type { FrameStream } from "../../src/readings/reader";
import type { ClockChoice } from "../../src/readings/settings";
import { liveTimeline, type Timeline } from "../../src/readings/timeline";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import type { NodeContext } from "./define-node";
import { framesIn } from "./frame-inputs";
import { onClose } from "./lifetime";
import type { Message } from "./message";
import { pgnHint } from "./pgn-hint";
import { playbackOf } from "./playbacks";
import { repeatedWarnings } from "./repeated-warnings";
import { reportOutages, useBus } from "./use-bus";

/** The bus of a node for which choosing one is optional. */
export function optionalBus(context: NodeContext): Bus | undefined {
  if (context.settings.text("bus") === "") return undefined;
  const bus = useBus(context, "received");
  reportOutages(context, bus);
  return bus;
}

export interface SourceOptions {
  bus: Bus | undefined;
  /** What dates the frames that come by wire, if there is no bus. */
  clock: ClockChoice;
  events?: FrameClockEvents;
  joiner?: Joiner;
  /** For a node that must miss a sender of its bus after a deploy too. It takes the node's memory. */
  remembersSenders?: boolean;
}

function sendersOn(context: NodeContext, bus: Bus): KnownSenders {
  const byBus = context.remember(() => new WeakMap<Bus, KnownSenders>(), { inFullDeploy: "keep" });
  const senders = byBus.get(bus) ?? new KnownSenders();
  byBus.set(bus, senders);
  return senders;
}

/** Where a node's frames come from, which is its bus or its input, and the time that goes with them. */
export class FrameSource implements FrameStream {
  readonly bus: Bus | undefined;
  readonly clock: Timeline;
  /** The same clock, if it is that of wired frames. */
  readonly frameClock: FrameClock | undefined;
  readonly joiner: Joiner;
  readonly knownSenders: KnownSenders | undefined;
  readonly warn: (text: string) => void;

  constructor(
    private readonly context: NodeContext,
    { bus, clock, events, joiner = new Joiner(), remembersSenders }: SourceOptions,
  ) {
    const { node } = context;
    const warn = repeatedWarnings(node);
    const start = (): void => {
      joiner.forget();
      events?.start?.();
    };
    this.bus = bus;
    this.frameClock = !bus && clock === "frames" ? new FrameClock({ ...events, start, warn }) : undefined;
    this.clock = this.frameClock ?? liveTimeline(bus?.clock ?? SYSTEM_CLOCK);
    this.joiner = joiner;
    this.knownSenders = bus && remembersSenders ? sendersOn(context, bus) : undefined;
    this.warn = warn;
    onClose(node, () => this.frameClock?.close());
  }

  hintFor(processor: FrameProcessor): (frame: CanFrame) => void {
    return pgnHint(this.context, processor);
  }

  /** For each frame of a message, before it is read. */
  arrive(frame: CanFrame, msg: Message): void {
    this.frameClock?.arrive(frame.timestamp, playbackOf(msg));
  }

  /** Hands on copies of the message's frames, each at its time. */
  feed(msg: Message, receive: (frame: CanFrame) => void): void {
    for (const frame of framesIn(msg)) {
      this.arrive(frame, msg);
      receive(frame);
    }
  }
}
