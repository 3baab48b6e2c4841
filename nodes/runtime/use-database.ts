import type { Node, NodeStatus } from "node-red";
import { shortCount } from "../../src/base/numbers";
import type { LiveDatabase } from "../../src/database/live-database";
import { CanError, selfExplaining, toError } from "../../src/base/errors";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import type { NodeContext } from "./define-node";
import type { Done, Message, Send } from "./message";
import { onClose } from "./lifetime";
import { standingErrors } from "./standing-errors";
import { errorStatus, goodStatus, warningStatus } from "./status";

/** A `can-dbc` node has one or the other. */
export interface DatabaseNode extends Node {
  live?: LiveDatabase;
  setupError?: Error;
}

const MOST_WAITING_MESSAGES = 100_000;

export function databaseStatus({ current, error }: LiveDatabase): NodeStatus {
  if (!current) return error ? errorStatus(error) : warningStatus("loading");
  if (error) return warningStatus("using last good DBC");
  const count = current.database.messages.length;
  if (count === 0) return warningStatus("database is empty");
  return goodStatus(`${shortCount(count)} ${count === 1 ? "message" : "messages"} known`);
}

export type Handler<Input> = (input: Input, send: Send, done: Done) => void;

/** What the handler throws fails its input. */
export function guarded<Input>(handler: Handler<Input>): Handler<Input> {
  return (input, send, done) => {
    try {
      handler(input, send, done);
    } catch (thrown) {
      done(toError(thrown));
    }
  };
}

interface DatabaseOptions {
  /** The node may have no input to fail, so it tells Catch nodes by itself that there is no database. */
  worksUnasked?: boolean;
  /** The database has failed to load, and there is no earlier version. */
  onUnusable?: () => void;
}

/**
 * Runs a node on the database of its `database` setting. `prepare` makes the input handler, again for each
 * version of the database. Inputs that come while it first loads wait their turn.
 */
export function useDatabase<Input = Message>(
  context: NodeContext,
  prepare: (processor: FrameProcessor) => Handler<Input>,
  { worksUnasked = false, onUnusable }: DatabaseOptions = {},
): Handler<Input> {
  const { node, status } = context;
  const databaseNode: DatabaseNode | undefined = context.configNode("database");
  const live = databaseNode?.live;
  if (!live)
    throw (
      databaseNode?.setupError ??
      selfExplaining(new CanError("CAN_INVALID_SETTING", "No CAN database is chosen, or it is disabled"))
    );

  let processor: FrameProcessor | undefined;
  let handler: Handler<Input> | undefined;
  const waiting: Parameters<Handler<Input>>[] = [];
  const report = standingErrors(node);

  const prepareOrFail = (version: FrameProcessor): Handler<Input> => {
    status.set("config", undefined);
    try {
      const prepared = prepare(version);
      report([]);
      return prepared;
    } catch (thrown) {
      const error = toError(thrown);
      status.set("config", errorStatus(error));
      report([error]);
      return failWith(error);
    }
  };
  const handle = guarded<Input>((input, send, done) => {
    if (handler) handler(input, send, done);
    else if (waiting.length < MOST_WAITING_MESSAGES) waiting.push([input, send, done]);
    else
      throw new CanError(
        "CAN_QUEUE_FULL",
        `${MOST_WAITING_MESSAGES} messages already wait for the database to load`,
      );
  });
  const takeVersion = (): void => {
    status.setShared("database", databaseStatus(live));
    if (live.current && live.current.processor !== processor) {
      processor = live.current.processor;
      handler = prepareOrFail(processor);
    } else if (!live.current && live.error) {
      handler = failWith(live.error);
      onUnusable?.();
      if (worksUnasked) report([live.error]);
    }
    if (handler) for (const input of waiting.splice(0)) handle(...input);
  };
  live.on("change", takeVersion);
  onClose(node, () => {
    live.off("change", takeVersion);
    for (const [, , done] of waiting.splice(0))
      done(new CanError("CAN_CLOSED", "The node was closed while its database was loading"));
  });
  takeVersion();
  return handle;
}

function failWith(error: Error): Handler<unknown> {
  return (_input, _send, done) => {
    done(error);
  };
}
