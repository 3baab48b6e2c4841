import { Cycler, type CycleRunner } from "../../src/rig/cycler";
import { type NodeContext, reportError } from "../runtime/define-node";
import { every } from "../runtime/lifetime";
import { errorStatus } from "../runtime/status";
import { reportOutages, useBus, whenOpen } from "../runtime/use-bus";

const LOOK_MS = 1000;

export interface Running {
  runner: CycleRunner;
  /** Calls back once frames have had their chance to go. */
  whenOpen: (action: () => void) => void;
}

/** Sends where the bus runs, which for a real one is out of reach of Node-RED's stalls. */
export function busRunner(context: NodeContext): Running {
  const { node, status } = context;
  const connection = useBus(context, "sent");
  reportOutages(context, connection);
  const runner = connection.addCycler((error) => {
    reportError(node, error);
    status.flash(errorStatus(error));
  });
  every(node, LOOK_MS, () => runner.problem && status.flash(errorStatus(runner.problem)));
  return { runner, whenOpen: (action) => whenOpen(node, connection, action) };
}

export function wireRunner({ node }: NodeContext): Running {
  const runner = new Cycler({
    isReady: () => true,
    send: (frame, { message }) => node.send({ topic: message.name, payload: frame }),
  });
  return { runner, whenOpen: (action) => action() };
}
