import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { toError } from "../src/base/errors";
import { isRecord } from "../src/base/records";

export type FlowNode = Record<string, unknown> & { id: string; type: string };

function isFlowNode(node: unknown): node is FlowNode {
  return isRecord(node) && typeof node.id === "string" && typeof node.type === "string";
}

/** Nodes that were exported without their tab get one, as the editor would give them on import. */
function withTabs(nodes: FlowNode[]): FlowNode[] {
  const ids = new Set(nodes.map(({ id }) => id));
  const placed = nodes.map((node) =>
    node.z || !("wires" in node) || node.type === "subflow" ? node : { ...node, z: "flow" },
  );
  const missing = new Set(
    placed.flatMap(({ z }) => (typeof z === "string" && z !== "" && !ids.has(z) ? [z] : [])),
  );
  return [...[...missing].map((id) => ({ id, type: "tab" })), ...placed];
}

/** Throws with the cause if it is no flow. */
export function readFlow(file: string): FlowNode[] {
  let parsed: unknown;
  try {
    parsed = JSON.parse(readFileSync(file, "utf8").replace(/^\ufeff/, ""));
  } catch (thrown) {
    throw new Error(`Cannot read the flow ${file} (${toError(thrown).message})`, { cause: thrown });
  }
  const nodes = isRecord(parsed) ? parsed.flows : parsed;
  if (Array.isArray(nodes) && nodes.every(isFlowNode)) return withTabs(nodes);
  throw new Error(`${file} is no flow. Export one from the editor, with its configuration nodes`);
}

/** The label of its only tab, or else the file's name. */
export function titleOf(nodes: readonly FlowNode[], file: string): string {
  const [label, other] = nodes.filter(({ type }) => type === "tab").map((tab) => tab.label);
  return typeof label === "string" && label !== "" && other === undefined ? label : basename(file, ".json");
}
