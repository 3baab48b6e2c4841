import type { Failure } from "../api";
import { debounce, note, pause, t, valueOf } from "./dom";
import { field } from "./form";
import { describeNode, type KnownDatabase, latestOnly } from "./server";

const LOOK_AGAIN_MS = 200;

/** Node-RED takes a dialog off the page while another lies over it, and clears its data once it is closed. */
async function isShownAgain(input: JQuery): Promise<boolean> {
  const isOpen = (): boolean => input.data("isOpen") === true;
  while (isOpen() && !input[0]?.isConnected) await pause(LOOK_AGAIN_MS);
  return isOpen();
}

/** Calls back with the database that the dialog's `database` field names, now and whenever it changes. */
export function followDatabaseField(use: (known: KnownDatabase | undefined) => void): void {
  const problem = $("#can-database-problem");
  const input = field("database").data("isOpen", true);
  const take = latestOnly((result: KnownDatabase | Failure | undefined) => {
    if (!result) return;
    problem.empty();
    if ("error" in result)
      problem.append(note(result.error.message, result.error.code === "none" ? "hint" : "error"));
    else if (result.database.messages.length === 0) problem.append(note(t("database.empty"), "error"));
    use("error" in result ? undefined : result);
  });
  // Node-RED fires several changes while it fills the list.
  const load = debounce(() => {
    problem.empty().append(note(t("database.loading")));
    take(
      describeNode(valueOf(input)).then(async (result) => ((await isShownAgain(input)) ? result : undefined)),
    );
  }, 20);
  input.on("change", load);
  load();
}
