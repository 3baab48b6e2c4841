import type { NodeAPI } from "node-red";
import { wallClock } from "../../src/base/clock";
import { orError, toError } from "../../src/base/errors";
import { readSettings } from "../../src/base/setting-declarations";
import { Settings } from "../../src/base/settings";
import type { Bus } from "../../src/engine/bus";
import { LatestValues } from "../../src/readings/latest-values";
import { RegisterMap, type SetPoints, type Write } from "../../src/gateway/register-map";
import { buildPdu } from "../../src/modbus";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import { defineNode, type NodeContext } from "../runtime/define-node";
import type { InputHandler, Message } from "../runtime/message";
import { holdsFrames } from "../runtime/frame-inputs";
import { FrameSource, optionalBus } from "../runtime/frame-source";
import { onClose } from "../runtime/lifetime";
import { standingErrors } from "../runtime/standing-errors";
import { errorStatus } from "../runtime/status";
import { type FrameUser, useFrames } from "../runtime/use-frames";
import { listen } from "./listener";
import { Responder } from "./responder";
import { SETTINGS } from "./settings";

/** How long ago a time of the computer's clock was. */
function ageOf(date: number | undefined): number {
  return date === undefined ? 0 : Math.max(0, wallClock() - date);
}

function arrivalOf(msg: Message): number {
  return performance.now() - ageOf(new Settings(msg, "msg.").number("arrivedAt", 0, Number.MAX_SAFE_INTEGER));
}

/** Without `receiveOwn`, what the flow sends on the bus does not come back as received. */
function followSent({ node }: NodeContext, bus: Bus, responder: Responder): void {
  const unsubscribe = bus.subscribe({
    filters: [],
    receive: () => undefined,
    // A frame that cannot be decoded is its sender's business.
    sent: (frame) =>
      orError(() => responder.map?.sentValues.receive(frame, bus.clock.now() - ageOf(frame.timestamp))),
  });
  onClose(node, unsubscribe);
}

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
      .respond({ pdu, unitId, arrivedAt: arrivalOf(msg), onWrite })
      .then(({ fields, error }) => {
        send([null, { ...msg, payload: fields }]);
        return error;
      })
      .then(done, (thrown: unknown) => done(toError(thrown)));
  };
}

function setUp(context: NodeContext): InputHandler {
  const { node, status } = context;
  const settings = readSettings(SETTINGS, context.settings);
  const { registers } = settings;
  const setPoints = context.remember((): SetPoints => new Map());
  onClose(node, () => setPoints.forEach((setPoint) => setPoint.leaveBus()));
  const bus = optionalBus(context);
  const responder = new Responder(node, settings, bus);
  const reportProblems = standingErrors(node);
  // Clients ask now, so a register goes stale in real time.
  const source = new FrameSource(context, { bus, clock: "computer" });
  const answer = answering(responder);

  const prepare = (processor: FrameProcessor): FrameUser => {
    const values = new LatestValues(processor, settings, source);
    const map = new RegisterMap(processor, registers, values, setPoints);
    values.takeOver(responder.map?.values);
    responder.map = map;
    reportProblems(map.problems);
    if (map.problems[0]) status.set("config", errorStatus(map.problems[0]));
    return {
      filters: values.filters,
      hear: (frame, time) => values.receive(frame, time),
      input(msg, _send, done) {
        source.feed(msg, (frame) => values.receive(frame));
        done();
      },
    };
  };
  const takeFrames = useFrames(context, source, prepare, { worksUnasked: true });
  if (bus && !bus.configuration.receiveOwn && registers.some(({ writable }) => writable))
    followSent(context, bus, responder);
  if (settings.listen) listen(context, settings, responder);
  // A request does not wait for the database: its client would have given up by then.
  return (msg, send, done) => (holdsFrames(msg) ? takeFrames : answer)(msg, send, done);
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "modbus-map", setUp);
};
