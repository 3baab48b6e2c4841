import { setImmediate as nextTurn } from "node:timers/promises";
import type { Node, NodeAPI, NodeDef } from "node-red";
import { CanError, toError } from "../../src/base/errors";
import { Settings } from "../../src/base/settings";
import { comparableSettings } from "./comparable-settings";
import { flushCutOffs, reportCutOff } from "./cut-offs";
import type { DeployEvents } from "./deploy-events";
import { type Deploys, deploysOf } from "./deploys";
import { withSummary } from "./error-summary";
import { cleanUp } from "./lifetime";
import type { MemoryOptions } from "./memories";
import type { Done, InputHandler, Send } from "./message";
import { ramp } from "./ramp";
import { errorStatus, StatusLine } from "./status";
import type { Survival } from "./survivors";
import { reportUncopyable } from "./uncopyable";

export interface NodeContext {
  RED: NodeAPI;
  node: Node;
  settings: Settings;
  status: StatusLine;
  deploys: Deploys;
  /** Sends any number of messages in order, and never throws. An input's `done` waits for those sent before it. */
  send: Send;
  /** For anything else that must not overtake those messages. */
  afterSent: (action: () => void) => void;
  /** The config node that a setting names. If a deploy replaces it, this node is set up afresh. */
  configNode(key: string): Node | undefined;
  /** State that outlives a partial deploy which leaves the node's own settings alone. */
  remember<State>(create: () => State, options?: MemoryOptions<State>): State;
  /** Something that runs on through any deploy which leaves the node's own settings alone. */
  keep<Thing>(survival: Survival<Thing>): Thing;
  /** Runs the node's clean-ups, and then sets it up again. */
  setUpAfresh(): void;
}

/** A node keeps its state when it is given another of these. */
const CONFIG_NODE_SETTINGS = ["bus", "database"];

/** What comes to a closing node is counted with all that Node-RED drops for it. */
const BEING_CLOSED = new CanError("CAN_CLOSED", "The node is being closed");

const closedNodes = new WeakSet<Node>();

type SetUp = (context: NodeContext) => InputHandler | undefined;

/**
 * Registers a node type. `setUp` returns the handler for its input, if it has one. If `setUp` throws,
 * the node stays in the flow, shows the problem, and fails each message with it so that Catch nodes see it.
 */
export function defineNode(
  RED: NodeAPI,
  type: string,
  setUp: SetUp,
  editorSettings: Record<string, { value: unknown; exportable: true }> = {},
): void {
  function construct(this: Node, definition: NodeDef): void {
    RED.nodes.createNode(this, definition);
    run(RED, this, definition, setUp);
  }
  // Now, so that it hears of the first deploy too.
  deploysOf(RED);
  RED.nodes.registerType<Node, NodeDef, Record<string, unknown>, object>(type, construct, {
    settings: editorSettings,
  });
}

function run(RED: NodeAPI, node: Node, definition: NodeDef, setUp: SetUp): void {
  const deploys = deploysOf(RED);
  const { events, memories, survivors } = deploys;
  const status = new StatusLine(node);
  const ownSettings = (): object => comparableSettings(definition, CONFIG_NODE_SETTINGS);
  const lookUp = (id: string): Node | null => RED.nodes.getNode(id);
  const inUse = new Map<string, Node | null>();
  const context: NodeContext = {
    ...{ RED, node, settings: new Settings(definition), status, deploys },
    send: (messages) => ramp.send(node, messages),
    afterSent: (action) => ramp.afterSent(action),
    configNode(key) {
      const id = context.settings.text(key);
      return inUse.set(id, lookUp(id)).get(id) ?? undefined;
    },
    remember: (create, options) => memories.recall(node.id, ownSettings(), create, options),
    keep: (survival) => survivors.keep(node, ownSettings(), survival),
    setUpAfresh() {
      void cleanUp(node);
      inUse.clear();
      status.clear();
      handler = start();
    },
  };
  const refusing =
    (error: Error): InputHandler =>
    (msg, _send, done) =>
      done(memories.takes(node.id, msg) ? undefined : error);
  const start = (): InputHandler | undefined => {
    try {
      return setUp(context);
    } catch (thrown) {
      const error = withSummary(toError(thrown), node.type, definition);
      // The users of a config node fail with it too, and do not know its labels.
      Object.assign(node, { setupError: error });
      void survivors.end(node.id);
      status.set("config", errorStatus(error));
      reportError(node, error);
      return refusing(error);
    }
  };
  let handler = start();
  let held = memories.arrive(node);
  // Once the Catch nodes exist, or else before the first later message.
  const receiveHeld = (): void => {
    const messages = held;
    held = [];
    for (const msg of messages) node.receive(msg);
  };
  const handle: InputHandler = (msg, send, done) => {
    if (held.length > 0) receiveHeld();
    if (handler) handler(msg, send, done);
    else done();
  };
  if (handler) listen(node, handle, status);

  const onMade = (): void => {
    // Node-RED restarts the users of a changed config node, but not those that name it through a variable.
    if ([...inUse].some(([id, configNode]) => lookUp(id) !== configNode)) context.setUpAfresh();
    receiveHeld();
  };
  const resume = (): void => context.setUpAfresh();
  // After a partial deploy that fails, Node-RED says that the flows are stopped, but leaves the other nodes running.
  const onFailed = (): void => {
    const error = new CanError("CAN_CLOSED", "The node has stopped, because the flows did not start");
    handler = refusing(error);
    void cleanUp(node);
    status.set("config", { ...errorStatus(error), text: "flows not started" });
    events.off("starting", resume).once("starting", resume);
  };
  events.on("made", onMade).on("failed", onFailed);
  node.on("close", (done: () => void) => {
    events.off("made", onMade).off("failed", onFailed).off("starting", resume);
    closedNodes.add(node);
    handler = refusing(BEING_CLOSED);
    // Messages that are on their way here must arrive while the deploy still listens for them.
    const arrivals = events.current && nextTurn();
    void Promise.all([cleanUp(node), arrivals])
      .then(flushCutOffs)
      .then(done);
    clearStatusUnlessRestarted(status, events);
    memories.leave(node);
  });
}

/** The editor would go on showing a closed node's last status, which may be green. */
function clearStatusUnlessRestarted(status: StatusLine, events: DeployEvents): void {
  if (!events.current) return status.erase();
  const erase = (): void => {
    forget();
    status.erase();
  };
  const forget = (): void => void events.off("failed", erase).off("starting", forget);
  events.on("failed", erase).on("starting", forget);
}

function complete(node: Node, done: Done, error: Error | undefined): void {
  try {
    done(error && withSummary(error, node.type));
  } catch (thrown) {
    reportUncopyable(node, thrown, error);
  }
}

function listen(node: Node, handler: InputHandler, status: StatusLine): void {
  node.on("input", (msg, send, done) => {
    const finish: Done = (error) => {
      if (error) status.flash(errorStatus(error));
      if (error && error !== BEING_CLOSED && closedNodes.has(node)) reportCutOff(node, error.message);
      if (ramp.isIdle) complete(node, done, error);
      else ramp.afterSent(() => complete(node, done, error));
    };
    try {
      handler(msg, send, finish);
    } catch (thrown) {
      finish(toError(thrown));
    }
  });
}

/** For an error that no message caused. It waits a turn, because at deploy the Catch nodes may not exist yet. */
export function reportError(node: Node, error: Error): void {
  setImmediate(() => {
    // The Catch nodes may have been closed too, so this one goes to the log.
    node.error(withSummary(error, node.type), closedNodes.has(node) ? undefined : {});
  });
}
