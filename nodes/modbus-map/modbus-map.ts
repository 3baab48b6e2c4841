import type { NodeAPI } from "node-red";
import { toError } from "../../src/base/errors";
import { Settings } from "../../src/base/settings";
import { filtersFor } from "../../src/bus/message-filters";
import { LatestValues, readFreshnessRules } from "../../src/gateway/latest-values";
import { RegisterMap, type Write, type Written } from "../../src/gateway/register-map";
import { readRegisterTable } from "../../src/gateway/register-table";
import { buildPdu } from "../../src/modbus";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import { defineNode, type InputHandler, type NodeContext } from "../runtime/define-node";
import { framesIn, holdsFrames } from "../runtime/frame-inputs";
import { repeatedWarnings } from "../runtime/repeated-warnings";
import { standingErrors } from "../runtime/standing-errors";
import { errorStatus } from "../runtime/status";
import { type FrameUser, optionalBus, useFrames } from "../runtime/use-frames";
import { listen } from "./listener";
import { Responder } from "./responder";

/** Takes a request from `modbus-pdu`, and gives the response for it on the second output. */
function answering(responder: Responder): InputHandler {
  return (msg, send, done) => {
    const pdu = buildPdu(msg.payload as Record<string, unknown>, "request");
    const unitId = new Settings(new Settings(msg, "msg.").record("modbus"), "msg.modbus.").wholeNumber(
      "unitId",
      0,
      255,
    );
    const onWrite = ({ topic, values }: Write): void => send({ topic, payload: values });
    responder
      .respond({ pdu, unitId, isWanted: () => true, onWrite })
      .then(({ fields, error }) => {
        send([null, { ...msg, payload: fields }]);
        return error;
      })
      .then(done, (thrown: unknown) => done(toError(thrown)));
  };
}

function setUp(context: NodeContext): InputHandler {
  const { node, settings, status } = context;
  const [rows, freshness] = [readRegisterTable(settings), readFreshnessRules(settings)];
  const written = context.remember((): Written => new Map());
  const bus = optionalBus(context);
  const responder = new Responder(context, bus);
  const [reportProblems, warn, answer] = [standingErrors(node), repeatedWarnings(node), answering(responder)];

  const prepare = (processor: FrameProcessor): FrameUser => {
    const values = new LatestValues(processor, freshness, responder.clock, warn);
    const map = new RegisterMap(processor, rows, values, written);
    values.takeOver(responder.map?.values);
    responder.map = map;
    reportProblems(map.problems);
    if (map.problems[0]) status.set("config", errorStatus(map.problems[0]));
    return {
      filters: filtersFor(processor, values.messages),
      hear: (frame) => values.receive(frame),
      input(msg, _send, done) {
        for (const frame of framesIn(msg)) values.receive(frame);
        done();
      },
    };
  };
  const takeFrames = useFrames(context, bus, prepare, { worksUnasked: true });
  if (settings.flag("listen")) listen(context, responder);
  // A request does not wait for the database: its client would have given up by then.
  return (msg, send, done) => (holdsFrames(msg) ? takeFrames : answer)(msg, send, done);
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "modbus-map", setUp);
};
