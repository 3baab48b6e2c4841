import { createRequire } from "node:module";
import { type Declarations, DeclaredSettings } from "../../src/base/setting-declarations";
import { Settings } from "../../src/base/settings";
import type { NodeSettingsModule } from "../common-settings";

const load = createRequire(__filename);

/** A type of another package declares nothing. A flow may give the id of one of our nodes to such a node. */
function declarationsOf(type: string): Declarations {
  const manifest = load("../../../package.json") as { "node-red": { nodes: object } };
  if (!Object.hasOwn(manifest["node-red"].nodes, type)) return {};
  return (load(`../${type}/settings`) as NodeSettingsModule).SETTINGS;
}

/** The stored settings of a node, with what its folder's `settings.ts` declares. */
export function declaredSettings(type: string, stored: object): DeclaredSettings {
  return new DeclaredSettings(declarationsOf(type), new Settings(stored));
}
