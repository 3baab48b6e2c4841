import { isDeepStrictEqual } from "node:util";
import { comparableSettings } from "./comparable-settings";

/** A node, a tab or a subflow as the flow file has it. */
export type StoredNode = Record<string, unknown> & { id: string };

/** What a deploy does to a node. A deleted one and a disabled one are both gone. */
export type Fate = "unchanged" | "changed" | "gone";

function byId(nodes: readonly StoredNode[]): Map<unknown, StoredNode> {
  return new Map(nodes.map((node) => [node.id, node]));
}

/** Compares the flows that run with those that are being deployed. It cannot see the values of variables. */
export class FlowChanges {
  private readonly before: Map<unknown, StoredNode>;
  private readonly after: Map<unknown, StoredNode>;

  constructor(before: readonly StoredNode[], after: readonly StoredNode[]) {
    this.before = byId(before);
    this.after = byId(after);
  }

  /** `path` has the ids of the node's tab, of the subflow instances around it, and of the node. */
  fateOf(path: string): Fate {
    // The inside of a subflow that is installed as a module is not in the flow file.
    const ids = path
      .split("/")
      .slice(1)
      .filter((id) => this.before.has(id));
    const ownId = ids.at(-1);
    if (ownId === undefined || ids.some((id) => this.isGone(id))) return "gone";
    const [before, after] = [this.before, this.after].map((nodes) =>
      comparableSettings(nodes.get(ownId) ?? {}),
    );
    return isDeepStrictEqual(before, after) ? "unchanged" : "changed";
  }

  private isGone(id: string): boolean {
    const node = this.after.get(id);
    return !node || node.d === true || Boolean(this.after.get(node.z)?.disabled);
  }
}
