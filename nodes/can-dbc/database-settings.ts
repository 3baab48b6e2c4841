import { resolve } from "node:path";
import type { NodeAPI } from "node-red";
import type { ParseOptions } from "../../src/database/database";
import type { DatabaseSource } from "../../src/database/live-database";
import type { Settings } from "../../src/base/settings";
import { userDirectory } from "../runtime/user-directory";

const J1939_CHOICES = { auto: undefined, on: true, off: false };

export function readDatabaseSettings(
  RED: NodeAPI,
  settings: Settings,
): { source: DatabaseSource; options: ParseOptions } {
  const source =
    settings.choice("source", ["file", "text"]) === "text"
      ? { text: settings.text("text") }
      : { files: settings.texts("files").map((file) => resolve(userDirectory(RED), file.trim())) };
  const options = {
    encoding: settings.text("encoding").trim(),
    j1939: J1939_CHOICES[settings.choice("j1939", ["auto", "on", "off"])],
  };
  return { source, options };
}
