import type { Node, NodeAPI, NodeDef, NodeMessage } from "node-red";
import { CanError, toError } from "../../src/base/errors";
import { Settings } from "../../src/base/settings";
import { Deploys, type MemoryOptions } from "./deploys";
import { withHeadline } from "./headlines";
import { cleanUp } from "./lifetime";
import { errorStatus, StatusLine } from "./status";
import { reportUncopyable } from "./uncopyable";

export type Message = NodeMessage & Record<string, unknown>;
/** Throws if Node-RED cannot copy the message, so a handler that sends later must catch that. */
export type Send = (messages: Message | (Message | Message[] | null)[]) => void;
export type Done = (error?: Error) => void;
export type InputHandler = (msg: Message, send: Send, done: Done) => void;

export interface NodeContext {
  RED: NodeAPI;
  node: Node;
  settings: Settings;
  status: StatusLine;
  /** The config node that a setting names. If a deploy replaces it, this node is set up afresh. */
  configNode(key: string): Node | undefined;
  /** State that outlives a partial deploy which leaves the node's own settings alone. */
  remember<State>(create: () => State, options?: MemoryOptions<State>): State;
}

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
  Deploys.of(RED);
  RED.nodes.registerType<Node, NodeDef, Record<string, unknown>, object>(type, construct, {
    settings: editorSettings,
  });
}

function run(RED: NodeAPI, node: Node, definition: NodeDef, setUp: SetUp): void {
  const [deploys, settings, status] = [Deploys.of(RED), new Settings(definition), new StatusLine(node)];
  const lookUp = (id: string): Node | null => RED.nodes.getNode(id);
  const inUse = new Map<string, Node | null>();
  const context: NodeContext = {
    ...{ RED, node, settings, status },
    configNode(key) {
      const id = settings.text(key);
      return inUse.set(id, lookUp(id)).get(id) ?? undefined;
    },
    remember: (create, options) => deploys.recall(node.id, definition, create, options),
  };
  const refusing =
    (error: Error): InputHandler =>
    (msg, _send, done) =>
      done(deploys.takes(node.id, msg) ? undefined : error);
  const start = (): InputHandler | undefined => {
    try {
      return setUp(context);
    } catch (thrown) {
      const error = toError(thrown);
      status.set("config", errorStatus(error));
      reportError(node, error);
      return refusing(error);
    }
  };
  let handler = start();
  let held = deploys.takeHeld(node.id);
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

  const onStarted = (): void => {
    // Node-RED restarts the users of a changed config node, but not those that name it through a variable.
    if ([...inUse].some(([id, configNode]) => lookUp(id) !== configNode)) {
      void cleanUp(node);
      inUse.clear();
      status.clear();
      handler = start();
    }
    receiveHeld();
  };
  deploys.onStarted.add(onStarted);
  node.on("close", (done: () => void) => {
    deploys.onStarted.delete(onStarted);
    handler = refusing(new CanError("CAN_CLOSED", "The node is being closed"));
    void cleanUp(node).then(done);
    deploys.leave(node.id);
  });
}

function listen(node: Node, handler: InputHandler, status: StatusLine): void {
  node.on("input", (msg, send, done) => {
    const finish: Done = (error) => {
      if (error) status.flash(errorStatus(error));
      try {
        done(error && withHeadline(error, node.type));
      } catch (thrown) {
        reportUncopyable(node, thrown, error);
      }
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
    node.error(withHeadline(error, node.type), {});
  });
}
