import type { NodeAPI } from "node-red";
import type { DatabaseSource, SourceOptions } from "../../src/database/live-database";
import { pathToRead } from "../runtime/paths";
import type { DatabaseSettings } from "./settings";

const J1939_CHOICES = { auto: undefined, on: true, off: false };

/** A file that is missing at first may turn up in any of the folders. */
function filesAt(paths: (() => string)[]): DatabaseSource {
  return {
    get files(): string[] {
      return paths.map((path) => path());
    },
  };
}

/** What to load, and how. */
export function sourceOf(
  RED: NodeAPI,
  settings: DatabaseSettings,
): { source: DatabaseSource; options: SourceOptions } {
  const { text, files, encoding, bus, j1939, additions } = settings;
  const source =
    settings.source === "text" ? { text } : filesAt(files.map((file) => pathToRead(RED, file.trim())));
  return { source, options: { encoding, bus, j1939: J1939_CHOICES[j1939], additions } };
}
