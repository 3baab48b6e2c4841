import { addTo } from "../../src/base/records";
import { debounce, note } from "./dom";
import { configNode } from "./form";
import { configNodes, type PlacedNode, resolveVariable, variableIn } from "./scopes";
import { ask, askOfDatabase, databaseSettings } from "./server";

/**
 * The red triangle for settings that do not suit their database, their bus or their machine. Only the runtime can
 * tell, and a validator cannot wait for it.
 * So it gives the last verdict, and the node is validated again when a new one has come.
 */

/** What the runtime needs for its verdict, besides the node. */
export type DeployCheck = "alone" | "with its database" | "with its bus";

type CheckedNode = PlacedNode &
  Record<string, unknown> & { _def: { defaults: object }; users?: CheckedNode[] };

interface Verdict {
  /** What it was reached from. */
  inputs: unknown[];
  problem?: string;
}

let needs: DeployCheck = "with its database";
let askedKeys: string[] | undefined;
const verdicts = new Map<string, Verdict>();
const due = new Set<string>();
/** Rises when files may have changed. */
let round = 0;

type NodeSettings = Record<string, unknown> & { database?: string; bus?: string };

function settingsOf(node: CheckedNode): NodeSettings {
  const keys = (node.type === NODE_TYPE ? askedKeys : undefined) ?? Object.keys(node._def.defaults);
  const entries = keys.map((key) => [key, node[key]] as const);
  const text = JSON.stringify({ ...Object.fromEntries(entries), type: node.type, name: "" });
  return JSON.parse(text, (_, value: unknown) => resolveVariable(value, node.z)) as NodeSettings;
}

/** A bus that depends on a variable is left out, and the rest is still checked. */
function questionOf(node: CheckedNode): NodeSettings {
  const settings = settingsOf(node);
  const bus = needs === "with its bus" ? configNode(settings.bus) : undefined;
  const busSettings = bus && settingsOf(bus as CheckedNode);
  return hasVariable(busSettings) ? settings : { ...settings, busSettings };
}

function hasVariable(value: unknown): boolean {
  return typeof value === "object" && value
    ? Object.values(value).some(hasVariable)
    : variableIn(value) !== undefined;
}

async function check(database: string, nodes: CheckedNode[]): Promise<void> {
  const asked = nodes.map((node) => verdicts.get(node.id));
  const settings = nodes.map(questionOf);
  const reply = await (database
    ? askOfDatabase(database, (reference) => ask("check", { database: reference, nodes: settings }))
    : ask("check", { nodes: settings }));
  for (const [index, node] of nodes.entries()) {
    const verdict = asked[index];
    // A failure of the request itself, such as a lack of permission, says nothing of the node.
    const problem = "error" in reply ? reply.error.code && reply.error.message : reply.problems[index]?.[0];
    if (!verdict || verdicts.get(node.id) !== verdict || verdict.problem === (problem || undefined)) continue;
    verdict.problem = problem || undefined;
    for (const each of [node, ...(node.users ?? [])]) {
      RED.editor.validateNode(each);
      each.dirty = true;
    }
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

export function deployProblem(stored: object): string | undefined {
  const node = stored as CheckedNode;
  const settings = questionOf(node);
  const database = configNode(settings.database);
  const isPlain = Array.isArray(settings.frames) && settings.frames.length > 0;
  const lacksDatabase = needs === "with its database" && !database && !isPlain;
  if (lacksDatabase || hasVariable({ ...settings, bus: "" })) return undefined;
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
  for (const node of [...RED.nodes.filterNodes({ type: NODE_TYPE }), ...configNodes(NODE_TYPE)])
    RED.editor.validateNode(node);
}

export function startDeployChecks(given: DeployCheck, keys?: string[]): void {
  needs = given;
  askedKeys = keys;
  RED.events.on("deploy", checkAll);
  window.addEventListener("focus", checkAll);
}

/** Says at the top of the dialog why the node has its triangle. */
export function showDeployProblem(node: object): void {
  const problem = deployProblem(node);
  if (problem) $(`#${NODE_TYPE}-form`).prepend(note(problem, "error").addClass("can-deploy-problem"));
}
