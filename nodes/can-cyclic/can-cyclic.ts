import type { NodeAPI } from "node-red";
import { CanError, problemOf } from "../../src/base/errors";
import { FlowRequests, type Stop } from "../../src/cyclic/requested/flow-requests";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import { defineNode, type NodeContext } from "../runtime/define-node";
import type { InputHandler, Message } from "../runtime/message";
import { standingErrors } from "../runtime/standing-errors";
import { failMessage } from "../runtime/uncopyable";
import { guarded, type Handler, useDatabase } from "../runtime/use-database";
import { asksForMore, isPassedOn, readRequest, stopIn } from "./input";
import { historyOf, InputsInDeploy } from "./inputs-in-deploy";
import { readPlainFrames, withBytesAsValues } from "./plain-frames";
import { useSender } from "./use-sender";

interface Input {
  msg: Message;
  turn: number;
  /** It is unset again if it turns out to be a value. */
  stop: Stop | undefined;
  /** The stop asks for something else too. */
  hasMore: boolean;
}

function setUp(context: NodeContext): InputHandler {
  const { node, settings } = context;
  const waitsForValues = settings.flag("waitForValues");
  const inDeploy = new InputsInDeploy();
  const requests = context.remember(() => new FlowRequests(settings.flag("autostart", true)), {
    noteStop: (state, msg, isHeld) => inDeploy.note(state, msg, isHeld),
    holdsInputs: waitsForValues ? "any" : "partial",
    forgetValues: (state) => state.forgetAllButStops(),
    inFullDeploy: waitsForValues ? "keep" : (state): void => state.reset(),
  });
  const plain = readPlainFrames(settings);
  const { kept, showState } = useSender(context, plain?.settings ?? settings, requests);
  const { sender, runner } = kept;
  inDeploy.obeyStops = (): void => sender.obeyStops();
  const reportProblems = standingErrors(node);
  const update = (): void => {
    reportProblems(sender.problems);
    showState();
  };

  const prepare = (processor: FrameProcessor): Handler<Input> => {
    const take = (msg: Message, turn: number): void =>
      sender.take(readRequest(processor, plain ? withBytesAsValues(processor, msg) : msg, turn));
    inDeploy.take = take;
    sender.load(processor);
    update();
    return (input, _send, done) => {
      const { msg, turn, stop } = input;
      const isValue = stop?.label !== undefined && sender.table?.isValue(stop.topic, stop.label);
      if (stop) input.hasMore = asksForMore(msg, sender.table?.signalOf(stop.topic) !== undefined);
      if (!stop || isValue || input.hasMore) take(msg, turn);
      if (isValue) input.stop = undefined;
      update();
      done();
    };
  };
  const withDatabase = plain
    ? guarded(prepare(plain.processor))
    : useDatabase<Input>(context, prepare, { worksUnasked: true, onUnusable: () => sender.unload() });

  return (msg, send, done) => {
    const { turn, isTaken } = historyOf(msg, requests);
    if (isTaken) return done();
    const input: Input = { msg, turn, stop: stopIn(msg, turn), hasMore: asksForMore(msg, false) };
    const obey = (stop: Stop): void => {
      requests.noteStop(stop);
      sender.obeyStops();
      showState();
    };
    if (input.stop) obey(input.stop);
    withDatabase(input, send, (error) => {
      if (!input.stop) return done(error);
      // A payload that could not be taken as a label is a stop.
      if (error) obey({ ...input.stop, label: undefined });
      if (error && input.hasMore && !isPassedOn(msg)) {
        const cause = `Sending has stopped, but the rest of the message was not taken: ${error.message}`;
        failMessage(node, new CanError(problemOf(error).code, cause), msg);
      }
      // A stop is complete only when no further frame can go.
      runner.whenObeyed(done);
    });
  };
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-cyclic", setUp);
};
