import type { NodeAPI } from "node-red";
import { ANY_FRAME } from "../../src/bus/filter";
import { filtersFor } from "../../src/readings/filters";
import { mapFrames } from "../../src/frame/to-frame";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import { defineNode, type NodeContext } from "../runtime/define-node";
import type { InputHandler, Message } from "../runtime/message";
import { holdInputs } from "../runtime/frame-inputs";
import { frameMessage } from "../runtime/frame-message";
import { standingErrors } from "../runtime/standing-errors";
import { errorStatus } from "../runtime/status";
import { type FrameUser, optionalBus, useFrames } from "../runtime/use-frames";
import { Choices } from "./choices";
import { FromBatch, FromBus, FromMessage } from "./origins";
import { Output } from "./output";
import { pgnHint } from "./pgn-hint";
import { Pipeline } from "./pipeline";
import { selectFor } from "./selection";
import { frameOf, sourceOf } from "./source";
import { dropUnwiredOutput, isSecondOutputWired } from "./wires";

function setUp(context: NodeContext): InputHandler {
  const { RED, node, settings, status } = context;
  const isAllChosen = settings.texts("messages").length + settings.texts("signals").length === 0;
  dropUnwiredOutput(node);
  holdInputs(context);
  const output = new Output(RED, settings);
  const pipeline = new Pipeline(context, output);
  const fromBus = new FromBus(context, output);
  const reportProblems = standingErrors(node);

  const prepare = (processor: FrameProcessor): FrameUser => {
    const { chosen, errors } = selectFor(processor, settings);
    reportProblems(errors);
    if (errors[0]) status.set("config", errorStatus(errors[0]));
    const hint = pgnHint(context, processor);
    const choices = new Choices(processor, chosen, pipeline.deadbands);

    const takeBatch: InputHandler = (msg, send, done) => {
      // All are read first, so that a bad one fails the whole message.
      const items = mapFrames(msg.payload as unknown[], (source) => {
        const frame = frameOf(source);
        return { source, frame, choice: choices.of(frame) };
      });
      const rest: Message = { ...msg, payload: undefined };
      const wrap = (payload: unknown[]): Message => Object.assign(RED.util.cloneMessage(rest), { payload });
      const batch = new FromBatch(output, wrap, send, done);
      const unknown: unknown[] = [];
      for (const { source, frame, choice } of items) {
        if (choice === "unknown") {
          hint(frame);
          unknown.push(source);
        } else if (choice !== "not chosen") {
          batch.expect();
          pipeline.offer(frame, choice, batch, true);
        }
      }
      batch.finish(unknown);
    };

    return {
      filters: isAllChosen ? [ANY_FRAME] : filtersFor(processor, chosen.keys()),
      hear(frame) {
        const choice = choices.of(frame);
        if (typeof choice === "object") return pipeline.offer(frame, choice, fromBus, false);
        if (!isAllChosen) return;
        hint(frame);
        if (isSecondOutputWired(node)) context.send([null, frameMessage(frame)]);
      },
      input(msg, send, done) {
        const source = sourceOf(msg);
        if (source === undefined && msg.reset) {
          pipeline.changes?.forget();
          return done();
        }
        if (Array.isArray(source)) return takeBatch(msg, send, done);
        const frame = frameOf(source);
        const choice = choices.of(frame);
        if (typeof choice === "object")
          return pipeline.offer(frame, choice, new FromMessage(output, msg, send, done), true);
        if (choice === "unknown") {
          hint(frame);
          send([null, msg]);
        }
        done();
      },
    };
  };
  return useFrames(context, optionalBus(context), prepare);
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-decode", setUp);
};
