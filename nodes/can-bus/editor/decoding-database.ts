import type { RunningConfig } from "../../editor/config-choice";

interface FlowNode {
  id: string;
  type: string;
  bus?: unknown;
  database?: unknown;
}

/** The buses whose frames reach the node: its own, or else those of the nodes that are wired to it, however far back. */
function busesOf(node: FlowNode, sourcesOf: ReadonlyMap<FlowNode, FlowNode[]>): unknown[] {
  const buses: unknown[] = [];
  const reached = new Set([node]);
  for (const each of reached) {
    if (each.bus) buses.push(each.bus);
    else for (const source of sourcesOf.get(each) ?? []) reached.add(source);
  }
  return buses;
}

/** The database that the flow uses with this bus, or else one that it uses with no other. */
export function databaseFor(
  bus: RunningConfig | undefined,
  databases: readonly RunningConfig[],
): RunningConfig | undefined {
  const sourcesOf = new Map<FlowNode, FlowNode[]>();
  RED.nodes.eachLink((link: object) => {
    const { source, target } = link as { source: FlowNode; target: FlowNode };
    sourcesOf.set(target, [...(sourcesOf.get(target) ?? []), source]);
    return true;
  });
  const uses: { database: unknown; buses: unknown[]; isReader: boolean }[] = [];
  RED.nodes.eachNode((each: object) => {
    const node = each as FlowNode;
    const isReader = node.type !== "can-cyclic" && node.type !== "can-encode";
    if (node.database) uses.push({ database: node.database, buses: busesOf(node, sourcesOf), isReader });
    return true;
  });
  const onBus = uses.filter(({ buses }) => buses.includes(bus?.nodeId));
  const use = onBus.find(({ isReader }) => isReader) ?? onBus[0];
  const isFree = ({ nodeId }: RunningConfig): boolean =>
    uses.every(({ database, buses }) => database !== nodeId || buses.length === 0);
  // Two buses on one channel, such as a simulator and its watcher, mostly share the flow's only database.
  return (
    databases.find(({ nodeId }) => nodeId === use?.database) ??
    databases.find(isFree) ??
    (databases.length === 1 ? databases[0] : undefined)
  );
}
