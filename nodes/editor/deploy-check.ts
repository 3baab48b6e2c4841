import { addTo } from "../../src/base/records";
import { debounce, note } from "./dom";
import { configNode, validator } from "./form";
import { type PlacedNode, resolveVariable, variableIn } from "./scopes";
import { ask, askOfDatabase, databaseSettings } from "./server";

/**
 * The red triangle for settings that do not suit their database. Only the runtime can tell, and a validator cannot
 * wait for it. So it gives the last verdict, and the node is validated again when a new one has come.
 */

type CheckedNode = PlacedNode & Record<string, unknown> & { _def: { defaults: object } };

interface Verdict {
  /** What it was reached from. */
  inputs: unknown[];
  problem?: string;
}

const verdicts = new Map<string, Verdict>();
const due = new Set<string>();
/** Rises when files may have changed. */
let round = 0;

type NodeSettings = Record<string, unknown> & { database?: string };

function settingsOf(node: CheckedNode): NodeSettings {
  const entries = Object.keys(node._def.defaults).map((key) => [key, node[key]] as const);
  const text = JSON.stringify({ ...Object.fromEntries(entries), type: node.type, name: "" });
  return JSON.parse(text, (_, value: unknown) => resolveVariable(value, node.z)) as NodeSettings;
}

function hasVariable(value: unknown): boolean {
  return typeof value === "object" && value
    ? Object.values(value).some(hasVariable)
    : variableIn(value) !== undefined;
}

async function check(database: string, nodes: CheckedNode[]): Promise<void> {
  const asked = nodes.map((node) => verdicts.get(node.id));
  const settings = nodes.map(settingsOf);
  const reply = await (database
    ? askOfDatabase(database, (reference) => ask("check", { database: reference, nodes: settings }))
    : ask("check", { nodes: settings }));
  for (const [index, node] of nodes.entries()) {
    const verdict = asked[index];
    // A failure of the request itself, such as a lack of permission, says nothing of the node.
    const problem = "error" in reply ? reply.error.code && reply.error.message : reply.problems[index]?.[0];
    if (!verdict || verdicts.get(node.id) !== verdict || verdict.problem === (problem || undefined)) continue;
    verdict.problem = problem || undefined;
    RED.editor.validateNode(node);
    node.dirty = true;
  }
  RED.view.redraw(false);
}

const checkDue = debounce(() => {
  const byDatabase = new Map<string, CheckedNode[]>();
  const nodes = [...due]
    .map((id) => configNode(id) as CheckedNode | undefined)
    .filter((node) => node !== undefined);
  for (const node of nodes) addTo(byDatabase, settingsOf(node).database ?? "", node);
  due.clear();
  for (const [database, users] of byDatabase) void check(database, users);
}, 100);

function problemOf(node: CheckedNode): string | undefined {
  const settings = settingsOf(node);
  const database = configNode(settings.database);
  const isPlain = Array.isArray(settings.frames) && settings.frames.length > 0;
  if ((!database && !isPlain) || hasVariable({ ...settings, bus: "" })) return undefined;
  const { text, ...rest } = database ? databaseSettings(database) : { text: "" };
  const inputs = [round, JSON.stringify([settings, rest]), text];
  const earlier = verdicts.get(node.id);
  if (earlier?.inputs.every((input, index) => input === inputs[index])) return earlier.problem;
  verdicts.set(node.id, { inputs, problem: earlier?.problem });
  due.add(node.id);
  checkDue();
  return earlier?.problem;
}

function checkAll(): void {
  round++;
  for (const node of RED.nodes.filterNodes({ type: NODE_TYPE })) problemOf(node as unknown as CheckedNode);
}

RED.events.on("deploy", checkAll);
window.addEventListener("focus", checkAll);

/** For a setting that has no field of its own. `first` goes before the database. */
export function checkedAtDeploy<Node>(
  first?: (node: Node) => string | undefined,
): (this: Node, value: unknown) => boolean {
  return validator(function (this: Node) {
    return first?.(this) ?? problemOf(this as unknown as CheckedNode);
  });
}

/** Says at the top of the dialog why the node has its triangle. */
export function showDeployProblem(node: object): void {
  const problem = problemOf(node as CheckedNode);
  if (problem) $(`#${NODE_TYPE}-form`).prepend(note(problem, "error").addClass("can-deploy-problem"));
}
