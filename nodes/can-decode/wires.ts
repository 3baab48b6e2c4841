import type { Node } from "node-red";

/** What Node-RED's typings leave out. */
type WiredNode = Node & { wires?: string[][] };

/** As it is now: a deploy that only changes wires does not restart the node. */
export function isSecondOutputWired(node: WiredNode): boolean {
  return Boolean(node.wires?.[1]?.length);
}

/** Node-RED has a quicker way of sending for a node with one output. A deploy that adds a wire ends this. */
export function dropUnwiredOutput(node: WiredNode): void {
  if (node.wires?.length === 2 && !isSecondOutputWired(node))
    node.updateWires(node.wires.slice(0, 1) as [][]);
}
