import { valueOf } from "./dom";
import { configNode, field } from "./form";
import { configNodes, type PlacedNode } from "./scopes";

type Setting = "bus" | "database";
type Accepts = (config: Record<string, unknown>) => boolean;

const TYPES = { bus: "can-bus", database: "can-dbc" };

/** The ids of the nodes that came from the palette, and whose dialog has not been opened yet. */
const fresh = new Set<string>();

function onlyChoice(node: object, setting: Setting, accepts: Accepts | undefined): string | undefined {
  const inReach = configNodes(TYPES[setting]).filter(
    ({ z, d }) => !d && (!z || z === (node as PlacedNode).z),
  );
  const [only, other] = inReach;
  return only && !other && accepts?.({ ...only }) !== false ? only.id : undefined;
}

/** Node-RED also calls `onadd` for a node that is pasted or imported, which must stay as it is. */
export function isFromPalette(node: object): boolean {
  return !("x" in node);
}

/** Gives a new node the flow's bus or database, where there is only one. */
export function preselecting(
  settings: Setting[],
  accepts?: Accepts,
): { onAdd(node: object): void; inDialog(node: object): void } {
  return {
    onAdd(node) {
      if (!isFromPalette(node)) return;
      fresh.add((node as PlacedNode).id);
      for (const setting of settings) Reflect.set(node, setting, onlyChoice(node, setting, accepts) ?? "");
    },
    // The node may have been placed before there was one. In an older node, none can be a choice.
    inDialog(node) {
      const { defaults } = (node as { _def: { defaults: Record<string, { required?: boolean }> } })._def;
      const isFresh = fresh.delete((node as PlacedNode).id);
      for (const setting of settings) {
        const isOpen = !Reflect.get(node, setting) && !configNode(valueOf(field(setting)));
        const choice =
          isOpen && (isFresh || defaults[setting]?.required) && onlyChoice(node, setting, accepts);
        if (choice) field(setting).val(choice).trigger("change");
      }
    },
  };
}
