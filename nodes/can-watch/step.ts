import type { Verdict } from "../../src/rig/expectation";
import { resultOf } from "../../src/rig/report/step-result";
import type { NodeContext } from "../runtime/define-node";
import type { InputHandler, Message } from "../runtime/message";
import { onClose } from "../runtime/lifetime";
import { tabOf, TestBoard } from "../runtime/test-board";
import { guarded } from "../runtime/use-database";
import { stepName } from "./step-name";

/**
 * Makes the node a step that reports know of. It must be called before anything that may throw, since a step that
 * cannot be set up has to show as one that never ran. Returns the function that wraps its input handler.
 */
export function asStep(
  context: NodeContext,
  verdicts: WeakMap<Message, Verdict>,
): (handler: InputHandler) => InputHandler {
  const { RED, node, settings } = context;
  const board = TestBoard.of(RED);
  const step = { id: node.id, name: stepName({ ...settings.values }), tab: tabOf(node) };
  board.steps.add(step);
  onClose(node, () => board.steps.delete(step));
  return (handler) => (msg, send, done) => {
    board.tell({ step });
    guarded(handler)(msg, send, (error) => {
      const verdict = error ?? verdicts.get(msg) ?? new Error("The step gave no result");
      board.tell({ step, result: resultOf(step.name, verdict) });
      done(error);
    });
  };
}
