import type { Node, NodeAPI } from "node-red";

/** For each output, the ids that it leads to. Node-RED counts links and the ways into and out of subflows as wires. */
function wiresOf(node: Node | null): string[][] {
  return (node as { wires?: string[][] } | null)?.wires ?? [];
}

function reachedFrom(RED: NodeAPI, ids: readonly string[] = []): Set<string> {
  const reached = new Set(ids);
  // A Set's iterator reaches entries added on the way.
  for (const id of reached) for (const next of wiresOf(RED.nodes.getNode(id)).flat()) reached.add(next);
  return reached;
}

/** The ids of the nodes that a step's message reaches only if the step passes. */
export function cutOffByFailure(RED: NodeAPI, step: Node): Set<string> {
  const [onPass, onFailure] = wiresOf(step);
  const cutOff = reachedFrom(RED, onPass);
  for (const id of [step.id, ...reachedFrom(RED, onFailure)]) cutOff.delete(id);
  return cutOff;
}
