/** Where a node stands: variables and subflows, as far as the editor can follow them. */

interface Variable {
  name: string;
  type: string;
  value: unknown;
}

export interface PlacedNode {
  id: string;
  type: string;
  z?: string;
  name?: string;
  env?: Variable[];
  /** Disabled. */
  d?: boolean;
  changed?: boolean;
}

const MOST_DEPTH = 10;
const UNREADABLE_TYPES = ["cred", "jsonata", "json", "bin"];

export function configNodes(type: string): PlacedNode[] {
  const found: PlacedNode[] = [];
  RED.nodes.eachConfig((node: object) => {
    if ((node as PlacedNode).type === type) found.push(node as PlacedNode);
    return true;
  });
  return found;
}

function instancesOf(z: string | undefined): PlacedNode[] | undefined {
  if (!z || flowOf(z)?.type !== "subflow") return undefined;
  return RED.nodes.filterNodes({ type: `subflow:${z}` }) as unknown as PlacedNode[];
}

/** The ids under which the node runs: one for each use of the subflow that it is in. `path` names those uses. */
export function runningCopies({ id, z }: PlacedNode, depth = 0): { id: string; path: string[] }[] {
  const instances = depth < MOST_DEPTH ? instancesOf(z) : [];
  if (!instances) return [{ id, path: [] }];
  return instances.flatMap((instance, index) => {
    const subflow = flowOf(z ?? "");
    const name = instance.name || `${subflow?.name}${instances.length > 1 ? ` ${index + 1}` : ""}`;
    return runningCopies(instance, depth + 1).map((outer) => ({
      id: `${outer.id}-${id}`,
      path: [...outer.path, name],
    }));
  });
}

/** A subflow, or a tab. */
function flowOf(z: string): PlacedNode | undefined {
  const nodes = RED.nodes as unknown as Record<
    "subflow" | "workspace",
    (id: string) => PlacedNode | undefined
  >;
  return nodes.subflow(z) ?? nodes.workspace(z);
}

export function variableIn(value: unknown): string | undefined {
  return typeof value === "string" ? /^\$(?:\{(\S+)\}|\((\S+)\))$/.exec(value)?.slice(1).join("") : undefined;
}

/** Replaces "${NAME}" as a deploy would, in the first use of a subflow. One of the process stays as it is. */
export function resolveVariable<Value>(value: Value, z: string | undefined, depth = 0): Value | string {
  const name = variableIn(value);
  if (name === undefined || depth > MOST_DEPTH) return value;
  const [instance] = instancesOf(z) ?? [];
  const own = z ? flowOf(z) : undefined;
  const holders = own ? [instance, own] : configNodes("global-config");
  const found = holders.flatMap((holder) => holder?.env ?? []).find((each) => each.name === name);
  if (found && UNREADABLE_TYPES.includes(found.type)) return value;
  const next = !found ? value : found.type === "env" ? `\${${String(found.value)}}` : String(found.value);
  return own ? resolveVariable(next, instance?.z, depth + 1) : next;
}
