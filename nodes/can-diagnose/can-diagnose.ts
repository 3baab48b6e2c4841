import type { NodeAPI } from "node-red";
import { readSettings } from "../../src/base/setting-declarations";
import { diagnosticOptionsOf } from "../../src/protocols/diagnostics/client";
import {
  type DiagnosticRequest,
  toDiagnosticRequest,
  withBuffer,
} from "../../src/protocols/diagnostics/request";
import { invalidRequest } from "../../src/protocols/endpoints/endpoint";
import { commandOf, rememberStop } from "../runtime/commands";
import { defineNode, type NodeContext } from "../runtime/define-node";
import type { InputHandler } from "../runtime/message";
import { Poller, runAll } from "../runtime/poller";
import { idleStatus } from "../runtime/status";
import { checkFraming, useEndpoint } from "../runtime/use-endpoint";
import { Asker } from "./asker";
import { SETTINGS } from "./settings";

const COMMANDS = ["start", "stop"] as const;

/** A payload that is only a trigger, such as an Inject node's time, stands for the form's requests. */
function requestsOf(payload: unknown, listed: DiagnosticRequest[]): DiagnosticRequest[] {
  const isTrigger =
    payload == null || payload === "" || typeof payload === "number" || typeof payload === "boolean";
  if (isTrigger && listed.length === 0)
    throw invalidRequest("No request is given, in the payload or in the form");
  const isList = Array.isArray(payload) && payload.some((item) => typeof item !== "number");
  return isTrigger ? listed : Array.from(isList ? payload : [payload], toDiagnosticRequest);
}

function setUp(context: NodeContext): InputHandler {
  const { status } = context;
  const memory = rememberStop(context, COMMANDS);
  const settings = readSettings(SETTINGS, context.settings);
  const options = diagnosticOptionsOf(settings);
  const interval = settings.interval || undefined;
  const listed = settings.requests.map(withBuffer);
  checkFraming(context, options.tx);
  const { connection, endpoint } = useEndpoint(
    context,
    { kind: "diagnostics", options },
    { isStopped: memory.isStopped },
    memory,
  );
  const asker = new Asker(context, endpoint, settings);
  const poller = new Poller(context, connection, interval, (done) =>
    runAll(listed, (request, each) => asker.ask(request, undefined, each), done),
  );
  const follow = (): void => {
    status.set("activity", memory.isStopped ? idleStatus("stopped") : undefined);
    if (memory.isStopped) poller.stop();
    else if (interval !== undefined) poller.start();
  };
  follow();

  return (msg, _send, done) => {
    const command = commandOf(msg, COMMANDS);
    if (command) {
      memory.isStopped = command === "stop";
      follow();
      if (memory.isStopped) return asker.stop(done);
      endpoint.start();
      return done();
    }
    const requests = requestsOf(msg.payload, listed);
    asker.checkRoom(requests);
    runAll(requests, (request, each) => asker.ask(request, msg, each), done);
  };
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-diagnose", setUp);
};
