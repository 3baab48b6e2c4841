import type { NodeAPI } from "node-red";
import { SYSTEM_CLOCK } from "../../src/base/clock";
import { readSettings } from "../../src/base/setting-declarations";
import { ANY_FRAME } from "../../src/bus/filter";
import type { CanFrame } from "../../src/frame/frame";
import { mapFrames } from "../../src/frame/to-frame";
import { Joiner } from "../../src/readings/joiner";
import { Reader } from "../../src/readings/reader";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import { defineNode, type NodeContext } from "../runtime/define-node";
import { frameOf, frameSourceIn, holdInputs } from "../runtime/frame-inputs";
import { FrameSource, optionalBus } from "../runtime/frame-source";
import { onClose } from "../runtime/lifetime";
import type { InputHandler } from "../runtime/message";
import { pgnHint } from "../runtime/pgn-hint";
import { standingErrors } from "../runtime/standing-errors";
import { errorStatus } from "../runtime/status";
import { type FrameUser, useFrames } from "../runtime/use-frames";
import { Choice } from "./choice";
import { type Decoder, FromBatch, FromBus, FromMessage } from "./origins";
import { Output } from "./output";
import { Pipeline } from "./pipeline";
import { selectFor } from "./selection";
import { SETTINGS } from "./settings";
import { dropUnwiredOutput } from "./wires";

/** Nothing here asks for a reading's time, and each would cost as much as holding its frame back. */
const NO_TIME = 0;

function takingInputs(decoder: Decoder, source: FrameSource, reader: Reader<Choice>): InputHandler {
  const checkedFrameOf = (item: unknown): CanFrame => {
    const frame = frameOf(item);
    reader.check(frame);
    return frame;
  };
  const takeBatch: InputHandler = (msg, send, done) => {
    const items = msg.payload as unknown[];
    // All are checked first, so that a bad one fails the whole message.
    const frames = mapFrames(items, checkedFrameOf);
    const batch = new FromBatch(decoder, { ...msg, payload: undefined }, send, done);
    frames.forEach((frame, index) => {
      batch.item = items[index];
      source.arrive(frame, msg);
      reader.read(frame, batch, NO_TIME);
    });
    batch.finish();
  };
  return (msg, send, done) => {
    const given = frameSourceIn(msg);
    if (given === undefined && msg.reset) {
      decoder.pipeline.changes?.forget();
      return done();
    }
    if (Array.isArray(given)) return takeBatch(msg, send, done);
    const frame = frameOf(given);
    const origin = new FromMessage(decoder, msg, send, done);
    source.arrive(frame, msg);
    reader.read(frame, origin, NO_TIME);
    origin.settle();
  };
}

function setUp(context: NodeContext): InputHandler {
  const { RED, node, status } = context;
  dropUnwiredOutput(node);
  const joiner = holdInputs(context, () => new Joiner());
  const settings = readSettings(SETTINGS, context.settings);
  const isAllChosen = settings.messages.length + settings.signals.length === 0;
  const flush = (): void => pipeline.rateLimit?.flush();
  const source = new FrameSource(context, {
    bus: optionalBus(context),
    clock: settings.clock,
    events: { end: flush },
    joiner,
  });
  const clock = settings.clock === "frames" ? source.clock : SYSTEM_CLOCK;
  const pipeline = new Pipeline(settings, new Output(RED, settings), clock, source.warn);
  const reportProblems = standingErrors(node);
  onClose(node, flush);

  const prepare = (processor: FrameProcessor): FrameUser => {
    const { chosen, errors } = selectFor(processor, settings);
    reportProblems(errors);
    if (errors[0]) status.set("config", errorStatus(errors[0]));
    const reader = new Reader<Choice>(processor, { joiner, warn: source.warn });
    for (const [message, names] of chosen)
      reader.follow(message, new Choice(message, names === "all" ? undefined : names, settings.deadband));
    const decoder = { context, pipeline, hint: pgnHint(context, processor) };
    const fromBus = new FromBus(decoder, isAllChosen);
    return {
      filters: isAllChosen ? [ANY_FRAME] : reader.filters,
      hear: (frame) => reader.read(frame, fromBus, NO_TIME),
      input: takingInputs(decoder, source, reader),
    };
  };
  return useFrames(context, source, prepare);
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-decode", setUp);
};
