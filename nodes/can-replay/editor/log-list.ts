import type { FoundLog } from "../../../src/logs/find-logs";
import { namesFolder } from "../../../src/logs/log-names";
import type { Failure, Routes } from "../../api";
import { note, option, t, valueOf } from "../../editor/dom";
import { field } from "../../editor/form";
import { ask, latestOnly } from "../../editor/server";

function describeLog({ path, bytes, modified }: FoundLog): string {
  const size = bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
  const time = new Date(modified).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  return `${path} (${size}, ${time})`;
}

function optionsFor(reply: Routes["logs"]["reply"] | Failure): JQuery[] {
  if ("error" in reply) return [option("", reply.error.message)];
  const { logs, unlisted } = reply;
  const older = unlisted > 0 ? [option("", t("list.older", { count: unlisted })).prop("disabled", true)] : [];
  return [
    option("", t(logs.length > 0 ? "list.choose" : "list.none")),
    ...logs.map((log) => option(log.path, describeLog(log))),
    ...older,
  ];
}

function mayList(): boolean {
  const user = Reflect.get(RED, "user") as { hasPermission(permission: string): boolean };
  return user.hasPermission("can-replay.write");
}

/** The drop-down of the recordings and uploads, which fills in the path. Returns the function that lists them anew. */
export function offerLogs(): () => void {
  const list = $("#can-logs");
  const problem = $("#can-file-problem");
  const path = field("file");
  const followPath = (): void => {
    const typed = valueOf(path).trim();
    list.val(typed);
    if (valueOf(list) === "") list.val("");
    problem.empty().append(namesFolder(typed) ? note(t("isFolder"), "error") : []);
  };
  const show = latestOnly((reply: Routes["logs"]["reply"] | Failure) => {
    list.empty().append(optionsFor(reply));
    followPath();
  });
  const refresh = (): void => {
    if (mayList()) show(ask("logs", {}));
    else list.parent().hide();
  };
  list.on("change", () => {
    if (valueOf(list) === "") followPath();
    else path.val(valueOf(list)).trigger("change");
  });
  path.on("input change", followPath);
  refresh();
  return refresh;
}
