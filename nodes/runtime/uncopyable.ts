import type { Node, NodeMessage } from "node-red";
import { CanError, toError } from "../../src/base/errors";
import { withSummary } from "./error-summary";

/**
 * Node-RED copies a message for a second wire and for a Catch or Complete node, and throws if it cannot,
 * as with deeply nested JSON. In a timer or a promise that would end the process.
 */

/** Reports without the message. `error` is what the message had failed with, if anything. */
export function reportUncopyable(node: Node, thrown: unknown, error?: Error): void {
  const cause = `Node-RED cannot copy the message, which may be nested too deeply: ${toError(thrown).message}`;
  node.error(
    withSummary(error instanceof CanError ? error : new CanError("CAN_LIMIT_EXCEEDED", cause), node.type),
    {},
  );
}

/** `node.error` that does not throw. */
export function failMessage(node: Node, error: Error, msg: NodeMessage): void {
  try {
    node.error(withSummary(error, node.type), msg);
  } catch (thrown) {
    reportUncopyable(node, thrown, error);
  }
}
