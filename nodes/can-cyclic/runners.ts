import { Cycler, type CycleRunner } from "../../src/rig/cycler";
import { every, type NodeContext, reportError } from "../runtime/define-node";
import { errorStatus } from "../runtime/status";
import { reportOutages, useBus } from "../runtime/use-bus";

const LOOK_MS = 1000;

/** Sends where the bus runs, which for a real one is out of reach of Node-RED's stalls. */
export function busRunner(context: NodeContext): CycleRunner {
  const { node, status } = context;
  const connection = useBus(context, "sent");
  reportOutages(context, connection);
  const runner = connection.addCycler((error) => {
    reportError(node, error);
    status.flash(errorStatus(error));
  });
  every(node, LOOK_MS, () => runner.problem && status.flash(errorStatus(runner.problem)));
  return runner;
}

export function wireRunner({ node }: NodeContext): CycleRunner {
  return new Cycler({
    isReady: () => true,
    send: (frame, { message }) => node.send({ topic: message.name, payload: frame }),
  });
}
