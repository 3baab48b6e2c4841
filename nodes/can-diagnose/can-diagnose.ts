import type { NodeAPI } from "node-red";
import { MAX_TIMER_MS } from "../../src/base/clock";
import { CanError, orError } from "../../src/base/errors";
import type { Settings } from "../../src/base/settings";
import { readDiagnosticOptions } from "../../src/protocols/diagnostics/client";
import { type DiagnosticRequest, toDiagnosticRequest } from "../../src/protocols/diagnostics/request";
import { changesEcu } from "../../src/protocols/diagnostics/services";
import { invalidRequest } from "../../src/protocols/endpoints/endpoint";
import { commandOf, rememberStop } from "../runtime/commands";
import { defineNode, type NodeContext } from "../runtime/define-node";
import type { InputHandler } from "../runtime/message";
import { Poller, runAll } from "../runtime/poller";
import { idleStatus } from "../runtime/status";
import { checkFraming, readQueueSize, useEndpoint } from "../runtime/use-endpoint";
import { Asker } from "./asker";

const COMMANDS = ["start", "stop"] as const;

function readRequests(settings: Settings, isPolled: boolean): DiagnosticRequest[] {
  const list = settings.list("requests");
  if (list.length > readQueueSize(settings))
    throw settings.invalid("queueSize", "at least the number of requests");
  return list.map((item, index) => {
    const fail = (cause: string): CanError =>
      new CanError("CAN_INVALID_SETTING", `Request ${index + 1}: ${cause}`);
    const request = orError(() => toDiagnosticRequest(item));
    if (request instanceof CanError) throw fail(request.message);
    if (isPolled && changesEcu(request.bytes[0] ?? 0, request.bytes[1]))
      throw fail(`${request.service} changes the ECU, so it cannot be polled. Send it with a message`);
    return request;
  });
}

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
  const { settings, status } = context;
  const memory = rememberStop(context, COMMANDS);
  const options = readDiagnosticOptions(settings);
  const interval = settings.number("interval", 0, MAX_TIMER_MS) || undefined;
  const listed = readRequests(settings, interval !== undefined);
  checkFraming(context, options.tx);
  const { connection, endpoint } = useEndpoint(
    context,
    { kind: "diagnostics", options },
    { isStopped: memory.isStopped },
    memory,
  );
  const asker = new Asker(context, endpoint, options.maxSize);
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
