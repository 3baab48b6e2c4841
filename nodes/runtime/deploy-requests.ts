import { EventEmitter } from "node:events";
import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { NodeAPI } from "node-red";

export interface Announcement {
  isFull: boolean;
  /** It came by HTTP, so its answer will show if it has been refused. */
  willBeAnswered: boolean;
}

export interface DeployRequestListener {
  announced(announcement: Announcement): void;
  /** No request for a deploy is open any more. */
  answered(): void;
}

const DEPLOY_ROUTE = /\/flows\/?(?:\?|$)/;

/**
 * Node-RED has no event before it closes the nodes. The one early sign of a deploy is an entry in the audit log,
 * which only a user who may deploy can cause. Nothing but the HTTP answer tells that it was refused after all.
 */
export function watchDeployRequests(RED: NodeAPI, listener: DeployRequestListener): void {
  let open = 0;
  // An embedded Node-RED may have no server.
  (RED.server as Server | undefined)?.prependListener(
    "request",
    ({ method, url = "" }: IncomingMessage, response: ServerResponse) => {
      if (method !== "POST" || !DEPLOY_ROUTE.test(url)) return;
      open++;
      response.once("close", () => {
        if (--open === 0) listener.answered();
      });
    },
  );
  const handler = new EventEmitter().on("log", ({ event, type }: { event?: unknown; type?: unknown }) => {
    if (event === "flows.set")
      listener.announced({ isFull: type !== "nodes" && type !== "flows", willBeAnswered: open > 0 });
  });
  (RED.log as { addHandler?(handler: EventEmitter): void }).addHandler?.(handler);
}
