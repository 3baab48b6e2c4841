import { isDeepStrictEqual } from "node:util";
import { readSettings } from "../../src/base/setting-declarations";
import { refusalOf } from "../../src/bus/configure";
import type { Bus } from "../../src/engine/bus";
import { EndpointHandle, type EndpointUser } from "../../src/engine/services/endpoint/handle";
import type { EndpointKind, EndpointSpec } from "../../src/engine/services/endpoint/kinds";
import { frameOf, type Framing } from "../../src/protocols/isotp/frames";
import { LIMIT_SETTINGS } from "../../src/protocols/limits";
import type { StopMemory } from "./commands";
import { reportCutOff } from "./cut-offs";
import { type NodeContext, reportError } from "./define-node";
import type { Message } from "./message";
import { every } from "./lifetime";
import { errorStatus } from "./status";
import { reportUncopyable } from "./uncopyable";
import { connectionOf, lagStatus, reportOutages, useBus } from "./use-bus";

const LAG_SHOWN_MS = 1000;

/** Throws if the node's bus can never send such frames. */
export function checkFraming(context: NodeContext, framing: Framing): void {
  const refusal = refusalOf(connectionOf(context.configNode("bus")).configuration, frameOf(framing, [0]));
  if (refusal) throw refusal;
}

type Listener<Kind extends EndpointKind> = Pick<EndpointUser<Kind>, "onEvent" | "onState">;

/** Shows how far the flow is behind, until no more events come that have waited. */
function showLag({ node, status }: NodeContext): (lagMs: number) => void {
  let isShown = false;
  let isFresh = false;
  const show = (lagMs: number): void => {
    const behind = lagStatus(lagMs);
    if (behind || isShown) status.set("lag", behind);
    isShown = behind !== undefined;
    isFresh = true;
  };
  every(node, LAG_SHOWN_MS, () => {
    if (!isFresh) show(0);
    isFresh = false;
  });
  return show;
}

/**
 * Runs a protocol beside the connection of the node's bus. A deploy that leaves the node's settings alone ends only
 * its jobs. `memory` is for a node that a stop holds until a start.
 */
export function useEndpoint<Kind extends EndpointKind>(
  context: NodeContext,
  spec: EndpointSpec<Kind>,
  listener: Listener<Kind> & { isStopped: boolean },
  memory?: StopMemory,
): { connection: Bus; endpoint: EndpointHandle<Kind> } {
  const { node, settings, status } = context;
  const { queueSize } = readSettings(LIMIT_SETTINGS, settings);
  const connection = useBus(context, "sent");
  const user: EndpointUser<Kind> = {
    ...listener,
    queueSize,
    onError(error) {
      status.flash(errorStatus(error));
      reportError(node, error);
    },
    onLag: showLag(context),
    onUntaken: (count) =>
      reportCutOff(node, "They had been received, but the flow had not taken them", count),
  };
  reportOutages(context, connection);
  const { endpoint } = context.keep({
    create: () => ({ connection, spec, endpoint: connection.services.add(EndpointHandle<Kind>, spec, user) }),
    suits: (kept) => kept.connection === connection && isDeepStrictEqual(kept.spec, spec),
    leave: (kept) => kept.endpoint.leave(),
    adopt: (kept) => kept.endpoint.adopt(user),
    end: (kept) => kept.endpoint.close(),
    // "Tester present" must not hold an ECU in its session for longer than it does in a stall.
    timeoutMs: spec.kind === "diagnostics" ? connection.configuration.stallLimit : undefined,
    endText: "The node's protocol has stopped",
  });
  if (memory) memory.onStop = (): void => endpoint.stop(() => undefined);
  return { connection, endpoint };
}

/** Sends the fields on an output. If a message has caused them, they go on a copy of it. */
export function emit(context: NodeContext, output: number, fields: Message, cause?: Message): void {
  const { RED, node } = context;
  try {
    const msg = cause ? { ...RED.util.cloneMessage({ ...cause, payload: undefined }), ...fields } : fields;
    for (const [key, value] of Object.entries(fields))
      if (value === undefined) Reflect.deleteProperty(msg, key);
    context.send([...Array<null>(output).fill(null), msg]);
  } catch (thrown) {
    reportUncopyable(node, thrown);
  }
}
