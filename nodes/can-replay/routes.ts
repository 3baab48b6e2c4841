import { dirname } from "node:path";
import type { Node, NodeAPI } from "node-red";
import { CanError } from "../../src/base/errors";
import { Settings } from "../../src/base/settings";
import { findLogs, type LogPlace } from "../../src/logs/find-logs";
import { hasLogEnding } from "../../src/logs/log-names";
import { isNumberedAfter } from "../../src/logs/recording-path";
import { storeLog } from "../../src/logs/store-log";
import type { Routes } from "../api";
import { pathForSetting, pathToWrite } from "../runtime/paths";
import { recordingPaths } from "../runtime/recording-paths";
import { addRoute, replyOf } from "../runtime/routes";

export interface ReplayNode extends Node {
  pressButton?: () => Promise<Routes["play"]["reply"]>;
  setupError?: Error;
}

const UPLOAD_FOLDER = "can-logs";
/** The one that the dialog of `can-record` suggests. Its files outlast the node that wrote them. */
const RECORDING_FOLDER = "logs";
const MOST_LISTED = 500;
const USUAL_LIMIT_MB = 200;

/** In bytes. */
export function uploadLimit(RED: NodeAPI): number {
  const megabytes = Number(new Settings(RED.settings).raw("canReplayUploadLimit"));
  return (megabytes >= 0 ? megabytes : USUAL_LIMIT_MB) * 1e6;
}

/** They follow from the deployed flows alone. A request cannot name one. */
function logPlaces(RED: NodeAPI): LogPlace[] {
  const places: LogPlace[] = [
    { folder: pathToWrite(RED, UPLOAD_FOLDER), takes: () => true },
    { folder: pathToWrite(RED, RECORDING_FOLDER), takes: hasLogEnding },
  ];
  for (const { own, folder } of recordingPaths) {
    if (own) places.push({ folder: dirname(own()), takes: (path) => isNumberedAfter(own(), path) });
    if (folder) places.push({ folder: folder(), takes: hasLogEnding });
  }
  return places;
}

export function addReplayRoutes(RED: NodeAPI): void {
  const PERMISSION = "can-replay.write";
  const limit = uploadLimit(RED);

  addRoute(
    RED,
    "play",
    () => PERMISSION,
    (body) => {
      const node = RED.nodes.getNode(body.text("node")) as ReplayNode | null;
      if (node?.type !== "can-replay") throw new CanError("CAN_CLOSED", "The node is not deployed");
      if (node.pressButton) return node.pressButton();
      throw node.setupError ?? new CanError("CAN_CLOSED", "The node is not running");
    },
  );

  addRoute(
    RED,
    "logs",
    () => PERMISSION,
    async () => {
      const found = await findLogs(logPlaces(RED));
      const logs = found
        .slice(0, MOST_LISTED)
        .map((log) => ({ ...log, path: pathForSetting(RED, log.path) }));
      return { logs, unlisted: found.length - logs.length };
    },
  );

  RED.httpAdmin.post("/can-dbc/upload", RED.auth.needsPermission(PERMISSION), (request, response, next) => {
    const store = async (): Promise<{ file: string }> => {
      // A page of another site cannot send this type without asking first.
      if (!request.is("application/octet-stream"))
        throw new CanError(
          "CAN_LOG_INVALID",
          "The upload must be the file's bytes, as application/octet-stream",
        );
      const name = new Settings(request.query).text("name");
      const body = request.iterator({ destroyOnReturn: false });
      return {
        file: `${UPLOAD_FOLDER}/${await storeLog(pathToWrite(RED, UPLOAD_FOLDER), name, body, limit)}`,
      };
    };
    replyOf(store)
      .then((reply) => response.set("connection", "close").json(reply))
      .catch(next);
  });
}
