import type { Declarations } from "../src/base/setting-declarations";
import { reference, text } from "../src/base/setting-kinds";

/** What each `nodes/<type>/settings.ts` exports. The order of the settings is that of the dialog. */
export interface NodeSettingsModule {
  SETTINGS: Declarations;
}

export const NAME = text({ icon: "tag" });

export const OPTIONAL_BUS = reference("can-bus", { icon: "exchange" });
export const BUS = { ...OPTIONAL_BUS, required: "chosen" };

export const OPTIONAL_DATABASE = reference("can-dbc", { icon: "database" });
export const DATABASE = { ...OPTIONAL_DATABASE, required: "chosen" };
