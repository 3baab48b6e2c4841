import type { Outlet } from "../../src/rig/cyclic-sender";
import type { MessageDescription } from "../../src/signals/description/description";
import { type NodeContext, reportError } from "../runtime/define-node";
import { errorStatus } from "../runtime/status";
import { reportOutages, useBus } from "../runtime/use-bus";

/** A frame may wait its period, since a newer one is due then, but a hiccup must not fail it. */
const LEAST_WAIT_MS = 100;

export function busOutlet(context: NodeContext): Outlet {
  const { node, status } = context;
  const connection = useBus(context, "sent");
  reportOutages(context, connection);
  const waiting = new WeakSet<MessageDescription>();
  const failing = new WeakSet<MessageDescription>();
  return {
    isReady: (message) => connection.state === "connected" && !waiting.has(message),
    send(frame, message, period) {
      waiting.add(message);
      const done = (error?: Error): void => {
        waiting.delete(message);
        // Once for each run of failures, not once a cycle.
        if (error && !failing.has(message) && connection.state === "connected") reportError(node, error);
        if (error) status.flash(errorStatus(error));
        failing[error ? "add" : "delete"](message);
      };
      connection.send([frame], done, Math.max(period, LEAST_WAIT_MS));
    },
  };
}

export function wireOutlet({ node }: NodeContext): Outlet {
  return {
    isReady: () => true,
    send: (frame, message) => node.send({ topic: message.name, payload: frame }),
  };
}
