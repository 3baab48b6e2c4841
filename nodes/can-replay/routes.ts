import type { Node, NodeAPI } from "node-red";
import { CanError } from "../../src/base/errors";
import { Settings } from "../../src/base/settings";
import { storeLog } from "../../src/logs/store-log";
import { pathToWrite } from "../runtime/paths";
import { addRoute, replyOf } from "../runtime/routes";

export interface ReplayNode extends Node {
  isPlaying?: () => boolean;
}

const UPLOAD_FOLDER = "can-logs";
const USUAL_LIMIT_MB = 200;

/** In bytes. */
export function uploadLimit(RED: NodeAPI): number {
  const megabytes = Number(new Settings(RED.settings).raw("canReplayUploadLimit"));
  return (megabytes >= 0 ? megabytes : USUAL_LIMIT_MB) * 1e6;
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
      const command = node.isPlaying?.() ? "stop" : "start";
      node.receive({ payload: command });
      return { command };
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
