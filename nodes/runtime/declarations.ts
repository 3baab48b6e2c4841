import { createRequire } from "node:module";
import { DeclaredSettings } from "../../src/base/setting-declarations";
import { Settings } from "../../src/base/settings";
import type { NodeSettingsModule } from "../common-settings";

const load = createRequire(__filename);

/** The stored settings of a node of this package, with what its folder's `settings.ts` declares. */
export function declaredSettings(type: string, stored: object): DeclaredSettings {
  try {
    const { SETTINGS } = load(`../${type}/settings`) as NodeSettingsModule;
    return new DeclaredSettings(SETTINGS, new Settings(stored));
  } catch {
    return new DeclaredSettings({}, new Settings(stored));
  }
}
