import { choice, parsed } from "../base/setting-kinds";
import { RANGE_MODES } from "./plan/to-raw";

function toNameOrId(stored: unknown): string | number | undefined {
  return typeof stored === "string" || typeof stored === "number" ? stored : undefined;
}

/** A number is a decimal id, whereas text is a name or a hex id. */
export const MESSAGE = parsed(toNameOrId, "the name or the id of a message", {
  asText: (stored: unknown) => (typeof stored === "number" ? `0x${stored.toString(16)}` : undefined),
  // They come from the database.
  choices: [],
  icon: "envelope-o",
});

/** What becomes of a value that is outside its signal's range. */
export const RANGE = choice(RANGE_MODES, { icon: "arrows-h" });
