import { CanError } from "../base/errors";
import type { NamedText } from "./build";
import { contains } from "./contains";
import type { Database } from "./database";
import { formatWarning } from "./source";

export interface Version {
  texts: readonly NamedText[];
  database: Database;
}

function lastLine(text: string): string {
  return text.slice(text.lastIndexOf("\n") + 1).trim();
}

/**
 * A DBC has no end mark, and half of one usually parses. So a text counts as cut short when it is shorter,
 * has lost the earlier text's last line, and stops on a line that the earlier text went on from.
 */
function isCutShort(earlierText: string, laterText: string): boolean {
  const earlier = earlierText.trimEnd();
  const later = laterText.trimEnd();
  if (later.length >= earlier.length) return false;
  if (earlier.startsWith(later)) return true;
  const beforeLastLine = earlier.slice(0, earlier.lastIndexOf("\n") + 1);
  return !contains(later, lastLine(earlier)) && contains(beforeLastLine, lastLine(later));
}

/** Throws if a changed database looks broken or half written beside the one in use. */
export function refuseDamage(inUse: Version, changed: Version): void {
  const known = new Set(inUse.database.warnings.map(({ file, text }) => `${file}\n${text}`));
  const fault = changed.database.warnings.find(
    ({ file, text, syntax }) => syntax && !known.has(`${file}\n${text}`),
  );
  if (fault)
    throw new CanError("CAN_DBC_INCOMPLETE", `The changed file has a new fault, at ${formatWarning(fault)}`);

  const cut = changed.texts.find(({ text }, index) => isCutShort(inUse.texts[index]?.text ?? "", text));
  if (cut) throw new CanError("CAN_DBC_INCOMPLETE", `${cut.file} looks half written: its end is missing`);
  if (changed.database.messages.length === 0 && inUse.database.messages.length > 0) {
    throw new CanError("CAN_DBC_INCOMPLETE", "The changed file has no messages");
  }
}
