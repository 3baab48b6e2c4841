import type { Settings } from "../../src/base/settings";
import { refusalOf } from "../../src/bus/configure";
import type { Bus } from "../../src/engine/bus";
import type { EndpointHandle, EndpointUser } from "../../src/engine/endpoints/handle";
import type { EndpointSpec, Kinds } from "../../src/engine/endpoints/kinds";
import { frameOf, type Framing } from "../../src/protocols/isotp/frames";
import { type Message, type NodeContext, reportError } from "./define-node";
import { onClose } from "./lifetime";
import { ramp } from "./ramp";
import { errorStatus } from "./status";
import { reportUncopyable } from "./uncopyable";
import { connectionOf, reportOutages, useBus } from "./use-bus";

export function readQueueSize(settings: Settings): number {
  return settings.wholeNumber("queueSize", 1, 10_000) ?? 100;
}

/** Throws if the node's bus can never send such frames. */
export function checkFraming(context: NodeContext, framing: Framing): void {
  const refusal = refusalOf(connectionOf(context.configNode("bus")).configuration, frameOf(framing, [0]));
  if (refusal) throw refusal;
}

/** Runs a protocol beside the connection of the node's bus, for as long as the node lives. */
export function useEndpoint<Kind extends keyof Kinds>(
  context: NodeContext,
  spec: EndpointSpec<Kind>,
  user: Omit<EndpointUser<Kind>, "queueSize" | "onError">,
): { connection: Bus; endpoint: EndpointHandle<Kind> } {
  const { node, settings, status } = context;
  const queueSize = readQueueSize(settings);
  const connection = useBus(context, "sent");
  const onError = (error: Error): void => {
    status.flash(errorStatus(error));
    reportError(node, error);
  };
  reportOutages(context, connection);
  const endpoint = connection.endpoints.add(spec, { ...user, queueSize, onError });
  onClose(node, () => endpoint.close());
  return { connection, endpoint };
}

/** Sends the fields on an output. If a message has caused them, they go on a copy of it. */
export function emit({ RED, node }: NodeContext, output: number, fields: Message, cause?: Message): void {
  try {
    const msg = cause ? { ...RED.util.cloneMessage({ ...cause, payload: undefined }), ...fields } : fields;
    for (const [key, value] of Object.entries(fields))
      if (value === undefined) Reflect.deleteProperty(msg, key);
    ramp.send(node, [...Array<null>(output).fill(null), msg]);
  } catch (thrown) {
    reportUncopyable(node, thrown);
  }
}
