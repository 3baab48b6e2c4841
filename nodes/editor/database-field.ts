import { debounce, note, t, valueOf } from "./dom";
import { field } from "./form";
import { describeNode, type KnownDatabase, latestOnly } from "./server";
import type { Failure } from "../api";

/** Calls back with the database that the dialog's `database` field names, now and whenever it changes. */
export function followDatabaseField(use: (known: KnownDatabase | undefined) => void): void {
  const problem = $("#can-database-problem");
  const input = field("database");
  const take = latestOnly((result: KnownDatabase | Failure) => {
    if (!problem[0]?.isConnected) return;
    problem.empty();
    if ("error" in result)
      problem.append(note(result.error.message, result.error.code === "none" ? "hint" : "error"));
    use("error" in result ? undefined : result);
  });
  // Node-RED fires several changes while it fills the list.
  const load = debounce(() => {
    problem.empty().append(note(t("database.loading")));
    take(describeNode(valueOf(input)));
  }, 20);
  input.on("change", load);
  load();
}
