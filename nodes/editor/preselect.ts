import type { Declarations } from "../../src/base/setting-declarations";
import { valueOf } from "./dom";
import { configNode, field } from "./form";
import { configNodes, type PlacedNode } from "./scopes";

/** The ids of the nodes that came from the palette, and whose dialog has not been opened yet. */
const fresh = new Set<string>();

function onlyChoice(node: object, type: string): string | undefined {
  const inReach = configNodes(type).filter(({ z, d }) => !d && (!z || z === (node as PlacedNode).z));
  const [only, other] = inReach;
  return only && !other ? only.id : undefined;
}

/** Node-RED also calls `onadd` for a node that is pasted or imported, which must stay as it is. */
function isFromPalette(node: object): boolean {
  return !("x" in node);
}

/** Gives a node from the palette the flow's bus or database, where there is only one. False for any other node. */
export function preselectOnAdd(node: { id: string }, declared: Declarations, leftToUser: string[]): boolean {
  if (!isFromPalette(node)) return false;
  fresh.add(node.id);
  for (const [key, { refersTo }] of Object.entries(declared))
    if (refersTo && !leftToUser.includes(key)) Reflect.set(node, key, onlyChoice(node, refersTo) ?? "");
  return true;
}

/** The node may have been placed before there was one. In an older node, none can be a choice. Gives what it chose. */
export function preselectInDialog(
  node: { id: string },
  declared: Declarations,
  leftToUser: string[],
): Partial<Record<string, string>> {
  const isFresh = fresh.delete(node.id);
  const given: Record<string, string> = {};
  for (const [key, { refersTo, required }] of Object.entries(declared)) {
    if (leftToUser.includes(key)) continue;
    const isOpen = refersTo && !Reflect.get(node, key) && !configNode(valueOf(field(key)));
    const choice = isOpen && (isFresh || required) && onlyChoice(node, refersTo);
    if (!choice) continue;
    field(key).val(choice).trigger("change");
    given[key] = choice;
  }
  return given;
}
