import type { Database } from "../../src/database/database";
import type { Descriptions } from "../../src/signals/description/description";
import type { DatabaseReference, Failure, Routes } from "../api";
import { t } from "./dom";
import { configNode, listOf } from "./form";
import { type PlacedNode, resolveVariable, runningCopies } from "./scopes";

const STATUS_TEXTS = new Map([
  [0, "server.unreachable"],
  [401, "server.forbidden"],
  [403, "server.forbidden"],
  [413, "server.tooLarge"],
]);

export function failure(message: string, code = ""): Failure {
  return { error: { code, message } };
}

/** Never rejects. The relative address and jQuery give it the admin root and the user's token. */
export function post<Reply>(path: string, settings: JQuery.AjaxSettings): Promise<Reply | Failure> {
  return new Promise((resolve) => {
    void $.ajax({
      url: `can-dbc/${path}`,
      method: "POST",
      timeout: 60_000,
      ...settings,
      success: resolve,
      error: ({ status }) => {
        resolve(failure(t(STATUS_TEXTS.get(status) ?? "server.failed", { status })));
      },
    });
  });
}

export function ask<Name extends keyof Routes>(
  name: Name,
  request: Routes[Name]["request"],
): Promise<Routes[Name]["reply"] | Failure> {
  return post(name, { contentType: "application/json", data: JSON.stringify(request) });
}

/** As `ask`, for a page that is being closed. */
export function sendOnLeaving<Name extends keyof Routes>(name: Name, request: Routes[Name]["request"]): void {
  const token = RED.settings.get<{ access_token?: string } | undefined>(
    "auth-tokens",
    undefined,
  )?.access_token;
  const headers = { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) };
  fetch(`can-dbc/${name}`, { method: "POST", headers, body: JSON.stringify(request), keepalive: true }).catch(
    () => undefined,
  );
}

/** Passes on only the answer to the latest question, whichever order they come in. */
export function latestOnly<Answer>(use: (answer: Answer) => void): (pending: Promise<Answer>) => void {
  let latest: Promise<Answer> | undefined;
  return (pending) => {
    latest = pending;
    void pending.then((answer) => {
      if (latest === pending) use(answer);
    });
  };
}

export interface KnownDatabase {
  database: Database;
  reference: DatabaseReference;
}

export async function describe(reference: DatabaseReference): Promise<KnownDatabase | Failure> {
  const reply = await ask("describe", { database: reference });
  return "error" in reply ? reply : { database: reply, reference };
}

/** Sends just these descriptions, which needs no write permission. */
export function textDatabase(descriptions: Descriptions): DatabaseReference {
  return { settings: { source: "text", text: JSON.stringify(descriptions) } };
}

/** What says how a `can-dbc` node is read, with the variables that the editor knows. */
export function databaseSettings(node: Record<string, unknown>): Record<string, unknown> & { text: unknown } {
  const resolved = (value: unknown): unknown => resolveVariable(value, node.z as string | undefined);
  const { source, files, text, encoding, j1939, bus, additions } = node;
  return {
    source,
    files: listOf(files).map(resolved),
    text,
    encoding: resolved(encoding),
    j1939,
    bus: resolved(bus),
    additions,
  };
}

/** Asks about the database of a `can-dbc` node: the running one if the editor has not changed it, else its settings. */
export async function askOfDatabase<Reply extends object>(
  id: string,
  question: (reference: DatabaseReference) => Promise<Reply | Failure>,
): Promise<Reply | Failure> {
  const node = configNode(resolveVariable(id, RED.workspaces.active() as unknown as string));
  if (!node) return failure(t("database.choose"), "none");
  const [running] = node.changed ? [] : runningCopies(node as unknown as PlacedNode);
  const deployed = running && (await question({ id: running.id }));
  const isThere = deployed && !("error" in deployed && deployed.error.code === "CAN_CLOSED");
  return isThere ? deployed : question({ settings: databaseSettings(node) });
}

export function describeNode(id: string): Promise<KnownDatabase | Failure> {
  return askOfDatabase(id, describe);
}
