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

export function baseName(path: string): string {
  return path.split(/[\\/]/).pop() ?? path;
}
