import type { NodeAPI } from "node-red";
import { isRecord } from "../../src/base/records";
import type { MessageDescription, SignalValue } from "../../src/signals/description/description";
import type { J1939Address } from "../../src/signals/j1939";
import { defineNode, type InputHandler, type NodeContext } from "../runtime/define-node";
import { useDatabase } from "../runtime/use-database";
import { readEncodeOptions } from "./encode-settings";
import { readRequest } from "./request";

/** The last values of each message, for each J1939 sender and receiver. They outlive a reload of the database. */
class LastValues {
  private readonly byMessage = new Map<string, Map<string, SignalValue>>();

  of({ name, id, j1939 }: MessageDescription, address: unknown): Map<string, SignalValue> {
    const parts = j1939 && isRecord(address) ? [address.source, address.destination] : [];
    const key = [name, id, ...parts.map((part) => (typeof part === "number" ? part & 0xff : ""))].join();
    const values = this.byMessage.get(key) ?? new Map<string, SignalValue>();
    this.byMessage.set(key, values);
    return values;
  }
}

function setUp(context: NodeContext): InputHandler {
  const { settings } = context;
  // A number is a decimal id, whereas text is a name or a hex id.
  const id = settings.raw("message");
  const fixed = {
    message: typeof id === "number" ? id : settings.text("message") || undefined,
    signal: settings.text("signal"),
  };
  const { range, fill, defaults } = readEncodeOptions(settings);
  if (defaults && fixed.message === undefined)
    throw settings.invalid("message", "set where there are default values");
  const lastValues = settings.flag("keepLast") ? new LastValues() : undefined;

  return useDatabase(context, (processor) => {
    // So that a wrong name shows at deploy, not at the first message.
    if (fixed.message !== undefined && processor.findMessages(fixed.message).length === 0)
      processor.getMessage(fixed.message);

    return (msg, send, done) => {
      const { nameOrId, values } = readRequest(processor, fixed, msg);
      const j1939 = msg.j1939 as Partial<J1939Address> | undefined;
      const kept = lastValues?.of(processor.getMessage(nameOrId), j1939);
      msg.payload = processor.encode(nameOrId, values, { range, fill, defaults, j1939, kept });
      send(msg);
      done();
    };
  });
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-encode", setUp);
};
