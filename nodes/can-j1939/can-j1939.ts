import { hostname } from "node:os";
import type { NodeAPI, NodeStatus } from "node-red";
import { show } from "../../src/base/errors";
import { isValueMap } from "../../src/base/records";
import { readSettings } from "../../src/base/setting-declarations";
import type { ClaimState } from "../../src/protocols/j1939/claim";
import { j1939OptionsOf } from "../../src/protocols/j1939/options";
import type { J1939Task } from "../../src/protocols/j1939/participant";
import { toJ1939Task } from "../../src/protocols/j1939/task";
import { invalidRequest } from "../../src/protocols/endpoints/endpoint";
import { commandOf, rememberStop } from "../runtime/commands";
import { defineNode, type NodeContext } from "../runtime/define-node";
import type { Done, InputHandler, Message } from "../runtime/message";
import { Poller, runAll } from "../runtime/poller";
import { goodStatus, idleStatus, warningStatus } from "../runtime/status";
import { connectionOf } from "../runtime/use-bus";
import { useEndpoint } from "../runtime/use-endpoint";
import { listenOnly } from "./listen-only";
import { Outputs } from "./outputs";
import { SETTINGS } from "./settings";

const COMMANDS = ["start", "stop"] as const;

function statusOf({ phase, address }: ClaimState, isListenOnly: boolean): NodeStatus {
  if (phase === "claimed") return goodStatus(`address ${address}`);
  if (phase === "claiming") return warningStatus(`claiming ${address}`);
  if (phase === "lost") return { fill: "red", shape: "ring", text: "no address" };
  return isListenOnly ? goodStatus("listening only") : idleStatus("stopped");
}

function setUp(context: NodeContext): InputHandler {
  const { node, status } = context;
  const memory = rememberStop(context, COMMANDS);
  const settings = readSettings(SETTINGS, context.settings);
  const options = j1939OptionsOf(settings, `${hostname()} ${node.id}`);
  const requests = settings.requests.map(({ pgn, destination, interval }) => ({
    task: toJ1939Task({ request: pgn }, destination, options.maxSize),
    interval: interval || undefined,
  }));
  const isListenOnly = connectionOf(context.configNode("bus")).configuration.listenOnly;
  if (isListenOnly && requests.length > 0) throw listenOnly();
  const outputs = new Outputs(context, options);

  const onState = (state: ClaimState = { phase: "silent" }): void => {
    status.set("activity", statusOf(state, isListenOnly));
    outputs.tellState(state);
    for (const poller of pollers) {
      if (state.phase === "claimed" && !memory.isStopped) poller.start();
      else poller.stop();
    }
  };
  const { connection, endpoint } = useEndpoint<"j1939">(
    context,
    { kind: "j1939", options },
    { isStopped: memory.isStopped || isListenOnly, onState, onEvent: (event) => outputs.forward(event) },
    memory,
  );
  const run = (task: J1939Task, cause: Message | undefined, done: Done): void =>
    endpoint.ask(task, done, (reply) => outputs.tellReply(task, reply, cause));
  const pollers = requests.map(
    ({ task, interval }) => new Poller(context, connection, interval, (done) => run(task, undefined, done)),
  );

  const tasksOf = ({ payload, destination }: Message): J1939Task[] => {
    if (isValueMap(payload)) return [toJ1939Task(payload, destination, options.maxSize)];
    const isTrigger = payload == null || payload === "" || ["number", "boolean"].includes(typeof payload);
    if (isTrigger && requests.length > 0) return requests.map(({ task }) => task);
    throw invalidRequest(`The payload must be { pgn, data }, { request } or a frame, not ${show(payload)}`);
  };

  return (msg, _send, done) => {
    const command = commandOf(msg, COMMANDS);
    if (command) memory.isStopped = command === "stop";
    if (command === "stop") {
      for (const poller of pollers) poller.stop();
      return endpoint.stop(done);
    }
    if (isListenOnly) throw listenOnly();
    if (command) {
      endpoint.start();
      return done();
    }
    const tasks = tasksOf(msg);
    endpoint.checkRoom(tasks.length);
    runAll(tasks, (task, each) => run(task, msg, each), done);
  };
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-j1939", setUp);
};
