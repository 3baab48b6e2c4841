import type { NodeAPI } from "node-red";
import { toBytes } from "../../src/base/bytes";
import { readSettings } from "../../src/base/setting-declarations";
import { candumpId } from "../../src/frame/forms/candump";
import { isoTpOptionsOf } from "../../src/protocols/isotp/options";
import { invalidRequest } from "../../src/protocols/endpoints/endpoint";
import { commandOf } from "../runtime/commands";
import { defineNode, type NodeContext } from "../runtime/define-node";
import type { InputHandler } from "../runtime/message";
import { checkFraming, emit, useEndpoint } from "../runtime/use-endpoint";
import { SETTINGS } from "./settings";

function setUp(context: NodeContext): InputHandler {
  const options = isoTpOptionsOf(readSettings(SETTINGS, context.settings));
  checkFraming(context, options.tx);
  const { endpoint } = useEndpoint<"isotp">(
    context,
    { kind: "isotp", options },
    {
      isStopped: false,
      onEvent({ message, isFunctional }) {
        const payload = Buffer.from(message.data);
        emit(context, 0, { topic: candumpId(message), payload, frame: message, functional: isFunctional });
      },
    },
  );

  return (msg, _send, done) => {
    // Bytes are always data, even those that spell a command.
    const text = typeof msg.payload === "string" ? msg.payload : undefined;
    if (commandOf({ command: msg.command, payload: text }, ["stop"])) return endpoint.stop(done);
    const data = toBytes(msg.payload, (cause) => invalidRequest(`The payload ${cause}`));
    if (data.length === 0) throw invalidRequest("The payload is empty, and ISO-TP needs at least one byte");
    if (data.length > options.maxSize)
      throw invalidRequest(
        `The payload is too long: it has ${data.length} bytes, and the limit is ${options.maxSize}`,
      );
    endpoint.ask(data, done);
  };
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-isotp", setUp);
};
