import type { NodeAPI } from "node-red";
import type { DatabaseSource, SourceOptions } from "../../src/database/live-database";
import type { Settings } from "../../src/base/settings";
import { pathToRead } from "../runtime/paths";

const J1939_CHOICES = { auto: undefined, on: true, off: false };

/** A file that is missing at first may turn up in any of the folders. */
function filesAt(paths: (() => string)[]): DatabaseSource {
  return {
    get files(): string[] {
      return paths.map((path) => path());
    },
  };
}

export function readDatabaseSettings(
  RED: NodeAPI,
  settings: Settings,
): { source: DatabaseSource; options: SourceOptions } {
  const source =
    settings.choice("source", ["file", "text"]) === "text"
      ? { text: settings.text("text") }
      : filesAt(settings.texts("files").map((file) => pathToRead(RED, file.trim())));
  const options = {
    encoding: settings.text("encoding").trim(),
    bus: settings.text("bus").trim(),
    j1939: J1939_CHOICES[settings.choice("j1939", ["auto", "on", "off"])],
    additions: settings.raw("additions"),
  };
  return { source, options };
}
