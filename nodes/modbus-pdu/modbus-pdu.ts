import type { NodeAPI } from "node-red";
import { toBytes } from "../../src/base/bytes";
import { wallClock } from "../../src/base/clock";
import { CanError, orError } from "../../src/base/errors";
import { buildPdu, createSplitter, frameRtu, frameTcp, parsePdu } from "../../src/modbus";
import { EXCEPTION_FLAG, invalidPdu } from "../../src/modbus/pdu";
import { readSettings, type ValuesOf } from "../../src/base/setting-declarations";
import { Settings } from "../../src/base/settings";
import { StallWatch } from "../../src/base/stall-watch";
import { type DatedAdu, DatingSplitter } from "../../src/gateway/arrivals";
import { defineNode, type NodeContext } from "../runtime/define-node";
import type { InputHandler, Message } from "../runtime/message";
import { onClose } from "../runtime/lifetime";
import { Reassembly } from "../runtime/reassembly";
import { SETTINGS } from "./settings";

type PduSettings = ValuesOf<typeof SETTINGS>;

/** How long a frame may stay unfinished. On a serial line, what is left of a damaged one must go before the next comes. */
const DEFAULT_TIMEOUTS = { tcp: 10_000, rtu: 100 };

/** From a TCP or serial node's socket to here, with room for a node or two in between. */
const TURNS_ON_THE_WAY = 5;

function building({ kind, framing, unitId: ownUnitId }: PduSettings): InputHandler {
  let lastTransactionId = 0;
  return (msg, send, done) => {
    const pdu = buildPdu(msg.payload as Record<string, unknown>, kind);
    const header = Settings.ofMessage(msg).inside("modbus");
    const unitId = header.wholeNumber("unitId", 0, 255) ?? ownUnitId;
    if (framing === "tcp") {
      const given = header.wholeNumber("transactionId", 0, 0xffff);
      if (given === undefined && kind === "response")
        throw header.invalid("transactionId", "that of the request");
      const transactionId = given ?? (lastTransactionId = (lastTransactionId + 1) & 0xffff);
      Object.assign(msg, {
        payload: frameTcp({ unitId, transactionId, pdu }),
        modbus: { unitId, transactionId },
      });
    } else {
      msg.payload = framing === "rtu" ? frameRtu({ unitId, pdu }) : pdu;
    }
    send(msg);
    done();
  };
}

function parsing(context: NodeContext, settings: PduSettings): InputHandler {
  const { node } = context;
  const { kind, framing } = settings;
  const bytesOf = ({ payload }: Message): Buffer =>
    toBytes(payload, (cause) => invalidPdu(`msg.payload ${cause}`));
  // Only a request makes something happen, so only its age matters.
  const stalls = kind === "request" ? new StallWatch(TURNS_ON_THE_WAY) : undefined;
  onClose(node, () => stalls?.stop());
  const arrival = (): number => stalls?.earliestArrival() ?? 0;
  const dated = (arrivedAt: number): { arrivedAt?: number } =>
    stalls ? { arrivedAt: wallClock() - (performance.now() - arrivedAt) } : {};
  if (framing === "none") {
    return (msg, send, done) => {
      msg.payload = parsePdu(bytesOf(msg), kind);
      send(Object.assign(msg, dated(arrival())));
      done();
    };
  }
  const deliver = ({ pdu, arrivedAt, ...modbus }: DatedAdu, msg: Message): void => {
    const payload = orError(() => parsePdu(pdu, kind));
    if (!(payload instanceof CanError)) return context.send({ ...msg, ...dated(arrivedAt), modbus, payload });
    // The client waits for an answer, so the Catch node gets one that is ready to build.
    const answer = { functionCode: pdu.readUInt8() & ~EXCEPTION_FLAG, exception: "illegalDataValue" };
    reassembly.fail(payload, Object.assign(msg, { modbus, payload: kind === "request" ? answer : pdu }));
  };
  const timeout = settings.timeout ?? DEFAULT_TIMEOUTS[framing];
  const newSplitter = (): DatingSplitter => new DatingSplitter(createSplitter(framing, kind), arrival);
  const reassembly = new Reassembly(context, newSplitter, timeout, deliver);
  return (msg, _send, done) => reassembly.push(msg, bytesOf(msg), done);
}

function setUp(context: NodeContext): InputHandler {
  const settings = readSettings(SETTINGS, context.settings);
  return settings.action === "parse" ? parsing(context, settings) : building(settings);
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "modbus-pdu", setUp);
};
