import type { NodeAPI } from "node-red";
import { readSettings } from "../../src/base/setting-declarations";
import { RequestedMessages } from "../../src/cyclic/requested/requested-messages";
import { LastValues } from "../../src/cyclic/requested/last-values";
import type { J1939Address } from "../../src/signals/j1939";
import { defineNode, type NodeContext } from "../runtime/define-node";
import type { InputHandler } from "../runtime/message";
import { standingErrors } from "../runtime/standing-errors";
import { errorStatus } from "../runtime/status";
import { useDatabase } from "../runtime/use-database";
import { misfitsOf } from "./misfits";
import { readRequest } from "./request";
import { encodeOptionsOf, SETTINGS } from "./settings";

function setUp(context: NodeContext): InputHandler {
  const { node, status } = context;
  const settings = readSettings(SETTINGS, context.settings);
  const fixed = { message: settings.message, signal: settings.signal };
  const { range, fill, defaults } = encodeOptionsOf(settings);
  const requested = settings.keepLast
    ? context.remember(() => new RequestedMessages(), {
        holdsInputs: "partial",
        forgetValues: (state) => state.forgetValues(),
      })
    : undefined;
  const reportProblems = standingErrors(node);

  return useDatabase(context, (processor) => {
    // So that a wrong name shows at deploy, not at the first message.
    const misfits = misfitsOf(processor, settings);
    const lastValues =
      requested && new LastValues(processor, requested, { range, fill, defaults }, (text) => node.warn(text));
    const showProblems = (): void => {
      const problems = [...misfits, ...(lastValues?.problems ?? [])];
      reportProblems([...(lastValues?.gone ?? []), ...problems]);
      status.set("activity", problems[0] && errorStatus(problems[0]));
    };
    showProblems();

    return (msg, send, done) => {
      const { nameOrId, values } = readRequest(processor, fixed, msg);
      const j1939 = msg.j1939 as Partial<J1939Address> | undefined;
      const hadProblems = lastValues?.hasProblems;
      msg.payload = lastValues
        ? lastValues.encode(nameOrId, values, j1939)
        : processor.encode(nameOrId, values, { range, fill, defaults, j1939 });
      if (hadProblems) showProblems();
      send(msg);
      done();
    };
  });
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-encode", setUp);
};
