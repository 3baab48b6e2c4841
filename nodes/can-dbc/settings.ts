import { CanError } from "../../src/base/errors";
import { isRecord } from "../../src/base/records";
import { allWith, type ValuesOf } from "../../src/base/setting-declarations";
import { choice, exactText, flag, names, special, text } from "../../src/base/setting-kinds";
import { NAME } from "../common-settings";

interface Others {
  additions: unknown;
}

/** Whether the additions make a database without a file. Keys alone do not: they mark the signals of one. */
export function standAlone(additions: unknown): boolean {
  if (!isRecord(additions)) return additions !== undefined;
  return additions.keys === undefined || [additions.messages ?? []].flat().length > 0;
}

function checkFiles(files: string[], others: Others): CanError | undefined {
  if (files.length > 0 || standAlone(others.additions)) return undefined;
  const details = { field: ["files"], isMissing: true };
  return new CanError("CAN_INVALID_SETTING", "No database file is given. Give at least one path", details);
}

function checkText(given: string, others: Others): CanError | undefined {
  if (given.trim() !== "" || standAlone(others.additions)) return undefined;
  const details = { field: ["text"], isMissing: true };
  return new CanError(
    "CAN_DBC_INVALID",
    "The database is empty. Choose a file, or add your own signals",
    details,
  );
}

const FROM_FILES = { source: ["file"] };

export const SETTINGS = {
  name: NAME,
  source: choice(["text", "file"], { icon: "database", ifMissing: "file", initial: "text" }),
  text: exactText({ when: { source: ["text"] }, check: checkText }),
  /** Of the file that the text was uploaded from. */
  fileName: special((stored, key) => stored.raw(key), { initial: "" }),
  files: names({ when: FROM_FILES, check: checkFiles }),
  /** One of the buses in the file. */
  bus: text(),
  ...allWith(
    { section: "options" },
    {
      encoding: text({ icon: "font" }),
      j1939: choice(["auto", "on", "off"], { icon: "truck" }),
      reload: flag({ ifMissing: true, when: FROM_FILES }),
    },
  ),
  /** The user's own signals and keys. They are checked together with the file. */
  additions: special((stored, key) => stored.raw(key)),
};

export type DatabaseSettings = ValuesOf<typeof SETTINGS>;
