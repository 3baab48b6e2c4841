import type { Database } from "../../src/database/database";
import type { DatabaseReference, Failure, Routes } from "../api";
import { t } from "./dom";
import { configNode } from "./form";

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
export function ask<Name extends keyof Routes>(
  name: Name,
  request: Routes[Name]["request"],
): Promise<Routes[Name]["reply"] | Failure> {
  return new Promise((resolve) => {
    void $.ajax({
      url: `can-dbc/${name}`,
      method: "POST",
      contentType: "application/json",
      data: JSON.stringify(request),
      timeout: 60_000,
      success: resolve,
      error: ({ status }) => {
        resolve(failure(t(STATUS_TEXTS.get(status) ?? "server.failed", { status })));
      },
    });
  });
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

/** The database of a `can-dbc` node: the running one if the editor has not changed it, else from its settings. */
export async function describeNode(id: string): Promise<KnownDatabase | Failure> {
  const node = configNode(id);
  if (!node) return failure(t("database.choose"), "none");
  if (!node.changed) {
    const deployed = await describe({ id });
    if (!("error" in deployed) || deployed.error.code !== "CAN_CLOSED") return deployed;
  }
  const { source, files, text, encoding, j1939, bus } = node;
  return describe({ settings: { source, files, text, encoding, j1939, bus } });
}
