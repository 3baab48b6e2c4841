import type { NodeAPI } from "node-red";
import { CanError, problemOf } from "../../src/base/errors";
import { readSettings } from "../../src/base/setting-declarations";
import { FlowRequests, type Stop } from "../../src/cyclic/requested/flow-requests";
import type { TransmitTable } from "../../src/cyclic/transmit-table";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import { defineNode, type NodeContext } from "../runtime/define-node";
import type { Done, InputHandler, Message } from "../runtime/message";
import { standingErrors } from "../runtime/standing-errors";
import { failMessage } from "../runtime/uncopyable";
import { guarded, type Handler, useDatabase } from "../runtime/use-database";
import { classify, type Input } from "./input";
import { historyOf, InputsInDeploy } from "./inputs-in-deploy";
import { warnOfUnsentPages } from "./page-warning";
import { readPlainFrames } from "./plain-frames";
import { SETTINGS } from "./settings";
import { useSender } from "./use-sender";

/** A message on its way to the sender, with what it means by the table that it last met. */
interface Arrival {
  msg: Message;
  turn: number;
  table: TransmitTable | undefined;
  input: Input;
}

function setUp(context: NodeContext): InputHandler {
  const { node, settings } = context;
  // The other settings are read later, so that a stop is remembered even while the database is missing.
  const { autostart, waitForValues: waitsForValues } = readSettings(
    { autostart: SETTINGS.autostart, waitForValues: SETTINGS.waitForValues },
    settings,
  );
  const inDeploy = new InputsInDeploy();
  const requests = context.remember(() => new FlowRequests(autostart), {
    noteStop: (state, msg, isHeld) => inDeploy.note(state, msg, isHeld),
    holdsInputs: waitsForValues ? "any" : "partial",
    forgetValues: (state) => state.forgetAllButStops(),
    inFullDeploy: waitsForValues ? "keep" : (state): void => state.reset(),
  });
  const plain = readPlainFrames(settings);
  const { kept, showState } = useSender(context, plain?.settings ?? settings, requests);
  const { sender, runner } = kept;
  const isPlain = plain !== undefined;
  inDeploy.follow(sender, isPlain);
  const reportProblems = standingErrors(node);
  const update = (): void => {
    reportProblems(sender.problems);
    showState();
  };

  const obey = (stop: Stop): void => {
    requests.noteStop(stop);
    sender.obeyStops();
    showState();
  };

  /** For a message that has waited for the database. What was a label in the one before may be a stop now. */
  const classifyAgain = (arrival: Arrival): void => {
    const wasStop = arrival.input.kind === "stop";
    arrival.table = sender.table;
    arrival.input = classify(arrival.msg, { turn: arrival.turn, table: sender.table, isPlain });
    if (arrival.input.kind === "stop" && !wasStop) obey(arrival.input.stop);
  };
  const take: Handler<Arrival> = (arrival, _send, done) => {
    if (arrival.table !== sender.table) classifyAgain(arrival);
    const { request } = arrival.input;
    if (request instanceof Error) return done(request);
    if (request) sender.take(request);
    update();
    done();
  };
  const checkPages = warnOfUnsentPages(node);
  const prepare = (processor: FrameProcessor): Handler<Arrival> => {
    inDeploy.hasDatabase = true;
    sender.load(processor);
    checkPages(sender.table);
    update();
    return take;
  };
  const withDatabase = plain
    ? guarded(prepare(plain.processor))
    : useDatabase<Arrival>(context, prepare, { worksUnasked: true, onUnusable: () => sender.unload() });

  const finish = ({ msg, input }: Arrival, refusal: Error | undefined, done: Done): void => {
    if (input.kind === "request" || (input.kind === "label" && !refusal)) return done(refusal);
    // What could not be taken as a label is a stop.
    if (refusal) obey({ ...input.stop, label: undefined });
    if (refusal && input.reportsRefusal) {
      const cause = `Sending has stopped, but the rest of the message was not taken: ${refusal.message}`;
      failMessage(node, new CanError(problemOf(refusal).code, cause), msg);
    }
    // A stop is complete only when no further frame can go.
    runner.whenObeyed(done);
  };

  return (msg, send, done) => {
    const { turn, isTaken } = historyOf(msg, requests);
    if (isTaken) return done();
    const { table } = sender;
    const input = classify(msg, { turn, table, isPlain });
    if (input.kind === "stop") obey(input.stop);
    const arrival: Arrival = { msg, turn, table, input };
    withDatabase(arrival, send, (refusal) => finish(arrival, refusal, done));
  };
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-cyclic", setUp);
};
