import type { Verdict } from "../../src/rig/expectation";
import { resultOf } from "../../src/rig/report/step-result";
import type { NodeContext } from "../runtime/define-node";
import type { InputHandler, Message } from "../runtime/message";
import { onClose } from "../runtime/lifetime";
import { errorStatus, idleStatus } from "../runtime/status";
import { type PlacedStep, tabOf, TestBoard } from "../runtime/test-board";
import { guarded } from "../runtime/use-database";
import { cutOffByFailure } from "./cut-off";
import { stepName } from "./step-name";

/**
 * Makes the node a step that reports know of. It must be called before anything that may throw, since a step that
 * cannot be set up has to show as one that never ran. Returns the function that wraps its input handler.
 */
export function asStep(
  context: NodeContext,
  verdicts: WeakMap<Message, Verdict>,
): (handler: InputHandler) => InputHandler {
  const { RED, node, settings, status } = context;
  const board = TestBoard.of(RED);
  let waiting = 0;
  const step: PlacedStep = {
    id: node.id,
    name: stepName({ ...settings.values }),
    tab: tabOf(node),
    showNotRun() {
      if (waiting === 0) status.set("activity", idleStatus("not run"));
    },
  };
  const stepsCutOff = (): PlacedStep[] => {
    const ids = cutOffByFailure(RED, node);
    return [...board.steps].filter(({ id }) => ids.has(id));
  };
  board.steps.add(step);
  onClose(node, () => board.steps.delete(step));
  return (handler) => (msg, send, done) => {
    waiting++;
    board.tell({ step });
    guarded(handler)(msg, send, (error) => {
      const verdict = error ?? verdicts.get(msg) ?? new Error("The step gave no result");
      const result = resultOf(step.name, verdict);
      const cutOff = result.outcome === "passed" ? [] : stepsCutOff();
      waiting--;
      if (error) status.set("activity", errorStatus(error));
      for (const each of cutOff) each.showNotRun();
      board.tell({ step, result, cutOff: cutOff.map(({ id }) => id) });
      done(error);
    });
  };
}
