import type { NodeAPI } from "node-red";
import { CanError, problemOf } from "../../src/base/errors";
import { Orders, type Stop } from "../../src/rig/asked/orders";
import { CyclicSender } from "../../src/rig/cyclic-sender";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import {
  defineNode,
  type InputHandler,
  type Message,
  type NodeContext,
  reportError,
} from "../runtime/define-node";
import { onClose } from "../runtime/lifetime";
import { standingErrors } from "../runtime/standing-errors";
import { errorStatus } from "../runtime/status";
import { failMessage } from "../runtime/uncopyable";
import { guarded, type Handler, useDatabase } from "../runtime/use-database";
import { asksForMore, isPassedOn, readRequest, stopIn } from "./input";
import { readPlainFrames, withBytesAsValues } from "./plain-frames";
import { busRunner, wireRunner } from "./runners";
import { followSender } from "./sender-status";

interface Input {
  msg: Message;
  turn: number;
  /** It is unset again if it turns out to be a value. */
  stop: Stop | undefined;
  /** The stop asks for something else too. */
  hasMore: boolean;
}

/** Of the messages that were held during a deploy, so that a held start does not undo a later stop. */
const earlierTurns = new WeakMap<Message, number>();

function noteStop(orders: Orders, msg: Message, isHeld: boolean): boolean {
  const turn = orders.nextTurn();
  const stop = stopIn(msg, turn);
  if (isHeld) earlierTurns.set(msg, turn);
  if (stop) orders.noteStop(stop);
  return stop !== undefined;
}

function setUp(context: NodeContext): InputHandler {
  const { node, settings, status } = context;
  const orders = context.remember(() => new Orders(settings.flag("autostart", true)), {
    noteStop,
    holdsInputs: true,
  });
  const plain = readPlainFrames(settings);
  const { runner, whenOpen } = settings.text("bus") ? busRunner(context) : wireRunner(context);
  onClose(node, () => {
    runner.close();
    return new Promise<void>((resolve) => runner.whenObeyed(resolve));
  });
  const sender = new CyclicSender(plain?.settings ?? settings, orders, runner, {
    error(error) {
      reportError(node, error);
      if (error.code !== "CAN_INPUT_TIMEOUT") status.flash(errorStatus(error));
      showState();
    },
    notice: (text) => node.warn(text),
  });
  onClose(node, () => sender.close());
  const showState = followSender(context, sender, runner);
  const reportProblems = standingErrors(node);
  const update = (): void => {
    reportProblems(sender.problems);
    showState();
  };
  whenOpen(() => sender.markOutletOpen());

  const prepare = (processor: FrameProcessor): Handler<Input> => {
    sender.load(processor);
    update();
    return (input, _send, done) => {
      const { msg, turn, stop } = input;
      const isValue = stop?.label !== undefined && sender.roster?.isValue(stop.topic, stop.label);
      if (stop) input.hasMore = asksForMore(msg, sender.roster?.signalOf(stop.topic) !== undefined);
      if (!stop || isValue || input.hasMore)
        sender.take(readRequest(processor, plain ? withBytesAsValues(processor, msg) : msg, turn));
      if (isValue) input.stop = undefined;
      update();
      done();
    };
  };
  const withDatabase = plain
    ? guarded(prepare(plain.processor))
    : useDatabase<Input>(context, prepare, { worksUnasked: true });

  return (msg, send, done) => {
    const turn = earlierTurns.get(msg) ?? orders.nextTurn();
    earlierTurns.delete(msg);
    const input: Input = { msg, turn, stop: stopIn(msg, turn), hasMore: asksForMore(msg, false) };
    const obey = (stop: Stop): void => {
      orders.noteStop(stop);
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
