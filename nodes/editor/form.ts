import type { EditorNodeDef } from "node-red";
import { MAX_TIMER_MS } from "../../src/base/clock";
import { t } from "./dom";

/** What the nodes in each group of the palette share. */
export const PALETTE = { category: "CAN", color: "#9ec9d8", labelStyle };
export const PROTOCOL_PALETTE = { ...PALETTE, category: "CAN protocols" };
export const TOOL_PALETTE = { ...PALETTE, category: "CAN tools" };

function labelStyle(this: { name?: string }): string {
  return this.name ? "node_label_italic" : "";
}

export function field(name: string): JQuery {
  return $(`#node-input-${name}`);
}

export function configField(name: string): JQuery {
  return $(`#node-config-input-${name}`);
}

/**
 * Shows the default of each setting that a stored flow lacks. Left blank, saving would change it.
 * `ifMissing` has those whose absence means something else than what a new node starts with.
 */
export function showDefaults(node: object, fieldOf = field, ifMissing: Record<string, unknown> = {}): void {
  const { defaults } = (node as { _def: EditorNodeDef })._def;
  for (const [name, usual] of Object.entries(defaults as Record<string, { value: unknown }>)) {
    const value = ifMissing[name] ?? usual.value;
    if (Reflect.get(node, name) !== undefined) continue;
    if (typeof value === "boolean") fieldOf(name).prop("checked", value);
    else if ((typeof value === "string" && value !== "") || typeof value === "number")
      fieldOf(name).val(value);
  }
}

/** Node-RED shows a returned text as the reason. Its typings only know of booleans. */
export function validator<Node>(
  check: (this: Node, value: unknown) => string | undefined,
): (this: Node, value: unknown) => boolean {
  // It only takes a text from a function that declares two parameters.
  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  return function (this: Node, value: unknown, _options?: unknown) {
    return (check.call(this, value) ?? true) as boolean;
  };
}

export function isBlank(value: unknown): boolean {
  return (
    value === undefined || value === "" || (typeof value === "string" && /^\$(?:\{.+\}|\(.+\))$/.test(value))
  );
}

/** Blank, an environment variable, or a number in the range. */
export function optionalNumber(min: number, max: number): (value: unknown) => boolean {
  return validator((value) =>
    isBlank(value) || (Number(value) >= min && Number(value) <= max)
      ? undefined
      : t("invalid.number", { min, max }),
  );
}

/** For `FRESHNESS_ROWS`. */
export const FRESHNESS_DEFAULTS = {
  staleAfter: { value: "", validate: optionalNumber(0, MAX_TIMER_MS) },
  source: { value: "", validate: optionalNumber(0, 255) },
};

/** The first of the names and how many more there are. */
export function listLabel(names: readonly string[]): string {
  return names.length > 1 ? `${names[0]} +${names.length - 1}` : (names[0] ?? "");
}

/** A setting that should be a list, as hand-written flows may have it. */
export function listOf<Item>(value: Item | Item[] | undefined): Item[] {
  if (value === undefined || value === "") return [];
  return Array.isArray(value) ? value : [value];
}

export function configNode(id: string | undefined): Record<string, unknown> | undefined {
  return (id ? (RED.nodes.node(id) as Record<string, unknown> | null) : null) ?? undefined;
}

export function configLabel(id: string | undefined): string {
  const node = configNode(id);
  return node ? RED.utils.getNodeLabel(node as Parameters<typeof RED.utils.getNodeLabel>[0], "") : "";
}

/** The `defaults` that let a node change its number of ports. Node-RED's typings do not allow them. */
export function portDefaults(counts: { inputs?: number; outputs: number }): object {
  return Object.fromEntries(Object.entries(counts).map(([name, value]) => [name, { value }]));
}

/** The rows whose `data-when` is not met: "mode=expect", "format=a|b", or "loop=true" for a check box. */
export function rowsNotChosen(fieldOf = field): JQuery {
  const isMet = (condition: string): boolean => {
    const [name = "", values = ""] = condition.split("=");
    const input = fieldOf(name);
    return values.split("|").includes(String(input.is(":checkbox") ? input.prop("checked") : input.val()));
  };
  return $(`#${NODE_TYPE}-form [data-when]`).filter((_, row) => !row.dataset.when?.split(" ").every(isMet));
}

export function showRowsByChoice(fieldOf = field): void {
  const form = $(`#${NODE_TYPE}-form`);
  const update = (): void => {
    const hidden = rowsNotChosen(fieldOf).hide();
    form.find("[data-when]").not(hidden).show();
  };
  form.on("change", update);
  update();
}

export function baseName(path: string): string {
  return path.split(/[\\/]/).pop() ?? path;
}
