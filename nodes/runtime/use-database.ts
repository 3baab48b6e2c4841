import type { Node, NodeStatus } from "node-red";
import type { LiveDatabase } from "../../src/database/live-database";
import { CanError, toError } from "../../src/base/errors";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import { type Done, type InputHandler, type NodeContext, onClose, reportError } from "./define-node";
import { errorStatus, goodStatus, shortCount, warningStatus } from "./status";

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
  return goodStatus(`${shortCount(count)} ${count === 1 ? "message" : "messages"} known`);
}

/**
 * Runs a node on the database of its `database` setting. `prepare` makes the input handler, again for each
 * version of the database. Messages that come while it first loads wait their turn.
 */
export function useDatabase(
  context: NodeContext,
  prepare: (processor: FrameProcessor) => InputHandler,
): InputHandler {
  const { RED, node, settings, status } = context;
  const databaseNode = RED.nodes.getNode(settings.text("database")) as DatabaseNode | null;
  const live = databaseNode?.live;
  if (!live)
    throw (
      databaseNode?.setupError ??
      new CanError("CAN_INVALID_SETTING", "No CAN database is chosen, or it is disabled")
    );

  let processor: FrameProcessor | undefined;
  let handler: InputHandler | undefined;
  const waiting: Parameters<InputHandler>[] = [];

  const takeVersion = (): void => {
    status.setShared("database", databaseStatus(live));
    if (live.current && live.current.processor !== processor) {
      processor = live.current.processor;
      handler = prepareOrFail(context, prepare, processor);
    } else if (!live.current && live.error) {
      handler = failWith(live.error);
    }
    if (handler) for (const input of waiting.splice(0)) run(handler, input);
  };
  live.on("change", takeVersion);
  onClose(node, () => {
    live.off("change", takeVersion);
    for (const [, , done] of waiting.splice(0))
      done(new CanError("CAN_CLOSED", "The node was closed while its database was loading"));
  });
  takeVersion();

  return (msg, send, done) => {
    if (handler) handler(msg, send, done);
    else if (waiting.length < MOST_WAITING_MESSAGES) waiting.push([msg, send, done]);
    else
      done(
        new CanError(
          "CAN_QUEUE_FULL",
          `${MOST_WAITING_MESSAGES} messages already wait for the database to load`,
        ),
      );
  };
}

function failWith(error: Error): InputHandler {
  return (_msg, _send, done: Done) => {
    done(error);
  };
}

function prepareOrFail(
  { node, status }: NodeContext,
  prepare: (processor: FrameProcessor) => InputHandler,
  processor: FrameProcessor,
): InputHandler {
  status.set("config", undefined);
  try {
    return prepare(processor);
  } catch (thrown) {
    const error = toError(thrown);
    status.set("config", errorStatus(error));
    reportError(node, error);
    return failWith(error);
  }
}

function run(handler: InputHandler, [msg, send, done]: Parameters<InputHandler>): void {
  try {
    handler(msg, send, done);
  } catch (thrown) {
    done(toError(thrown));
  }
}
