import type { ValuesOf } from "../src/base/setting-declarations";
import { flag, text } from "../src/base/setting-kinds";

/** Where a node's log is: its own file, or one that a message names inside a folder. */

export const FILE = text({ icon: "file-o", required: "a path", requiredWhen: { allowFilename: [false] } });

export const FOLDER_SETTINGS = {
  allowFilename: flag(),
  folder: text({
    icon: "folder-o",
    required: "the folder that msg.filename must stay inside",
    when: { allowFilename: [true] },
  }),
};

export type LogPathSettings = { file: string } & ValuesOf<typeof FOLDER_SETTINGS>;
