import type { Node, NodeAPI, NodeDef, NodeMessage } from "node-red";
import { toError } from "../../src/base/errors";
import { Settings } from "../../src/base/settings";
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
}

/**
 * Registers a node type. `setUp` returns the handler for its input, if it has one. If `setUp` throws,
 * the node stays in the flow, shows the problem, and fails each message with it so that Catch nodes see it.
 */
export function defineNode(
  RED: NodeAPI,
  type: string,
  setUp: (context: NodeContext) => InputHandler | undefined,
  editorSettings: Record<string, { value: unknown; exportable: true }> = {},
): void {
  function construct(this: Node, definition: NodeDef): void {
    RED.nodes.createNode(this, definition);
    const status = new StatusLine(this);
    let handler: InputHandler | undefined;
    try {
      handler = setUp({ RED, node: this, settings: new Settings(definition), status });
    } catch (thrown) {
      const error = toError(thrown);
      status.set("config", errorStatus(error));
      reportError(this, error);
      handler = (): never => {
        throw error;
      };
    }
    if (handler) listen(this, handler, status);
  }
  RED.nodes.registerType<Node, NodeDef, Record<string, unknown>, object>(type, construct, {
    settings: editorSettings,
  });
}

function listen(node: Node, handler: InputHandler, status: StatusLine): void {
  node.on("input", (msg, send, done) => {
    const finish: Done = (error) => {
      if (error) status.flash(errorStatus(error));
      try {
        done(error);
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
    node.error(error, {});
  });
}

/** Runs `action` now and then until the node closes. */
export function every(node: Node, intervalMs: number, action: () => void): void {
  const timer = setInterval(action, intervalMs);
  onClose(node, () => clearInterval(timer));
}

/** Closing waits for `cleanUp`. */
export function onClose(node: Node, cleanUp: () => unknown): void {
  node.on("close", (done: () => void) => {
    const run = async (): Promise<unknown> => await cleanUp();
    run().then(done, (thrown: unknown) => {
      node.error(toError(thrown));
      done();
    });
  });
}
