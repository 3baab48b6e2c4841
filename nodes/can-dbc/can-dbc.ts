import { once } from "node:events";
import type { NodeAPI } from "node-red";
import type { DatabaseWarning } from "../../src/database/database";
import { LiveDatabase, type LoadedDatabase } from "../../src/database/live-database";
import { formatWarning } from "../../src/database/source";
import { readSettings } from "../../src/base/setting-declarations";
import { defineNode, type NodeContext } from "../runtime/define-node";
import { onClose } from "../runtime/lifetime";
import { type DatabaseNode, databaseStatus } from "../runtime/use-database";
import { sourceOf } from "./database-settings";
import { addDatabaseRoutes, requestLimit } from "./routes";
import { SETTINGS } from "./settings";

const POLL_MS = 500;
const LOGGED_WARNINGS = 10;

function summarise(warnings: readonly DatabaseWarning[]): string {
  const lines = warnings.slice(0, LOGGED_WARNINGS).map(formatWarning);
  if (warnings.length > lines.length)
    lines.push(`… and ${warnings.length - lines.length} more; the node's dialog lists them`);
  return [
    `The database has ${warnings.length} ${warnings.length === 1 ? "warning" : "warnings"}:`,
    ...lines,
  ].join("\n  ");
}

function setUp({ RED, node, settings: stored, status, deploys }: NodeContext): undefined {
  const databaseNode: DatabaseNode = node;
  const settings = readSettings(SETTINGS, stored);
  const { source, options } = sourceOf(RED, settings);
  const live = new LiveDatabase(source, { ...options, pollMs: settings.reload ? POLL_MS : 0 });
  databaseNode.live = live;
  // The frames that come during a deploy wait for it.
  deploys.events.waitFor(once(live, "change"));
  let logged: LoadedDatabase | undefined;
  live.on("change", () => {
    const { current, error } = live;
    status.set("database", databaseStatus(live));
    if (error && !current) node.error(error.message);
    else if (error)
      node.warn(
        `${error.message}. The last good version stays in use; if the change is meant, restart the flows.`,
      );
    if (!current || current === logged) return;
    if (logged) node.log(`Reloaded: ${current.database.messages.length} messages`);
    if (current.database.messages.length === 0)
      node.warn("The database has no messages, so no frame can be decoded or encoded");
    if (current.database.warnings.length > 0) node.warn(summarise(current.database.warnings));
    logged = current;
  });
  onClose(node, () => {
    live.close();
  });
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-dbc", setUp, { canDbcRequestLimit: { value: requestLimit(RED), exportable: true } });
  addDatabaseRoutes(RED);
};
