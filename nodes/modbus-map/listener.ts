import { ModbusServer, readServerSettings } from "../../src/gateway/modbus-server";
import type { Write } from "../../src/gateway/register-map";
import { buildPdu } from "../../src/modbus";
import { type NodeContext, reportError } from "../runtime/define-node";
import { onClose } from "../runtime/lifetime";
import { repeatedWarnings } from "../runtime/repeated-warnings";
import { standingErrors } from "../runtime/standing-errors";
import { errorStatus, goodStatus } from "../runtime/status";
import type { Responder } from "./responder";

/** A client that polls meets the same fault many times a second. */
const SAME_FAULT_MS = 10_000;

/** Serves Modbus TCP clients. Their writes leave by the first output. */
export function listen(context: NodeContext, responder: Responder): void {
  const { node, settings, status } = context;
  const own = readServerSettings(settings);
  const reportProblems = standingErrors(node);
  const reportedAt = new Map<string, number>();
  const report = (error: Error): void => {
    const kind = error.message.replace(/ is \S+\. Times/, "");
    const now = performance.now();
    status.flash(errorStatus(error));
    for (const [each, at] of reportedAt)
      if (now - at > SAME_FAULT_MS || reportedAt.size > 100) reportedAt.delete(each);
    if (reportedAt.has(kind)) return;
    reportedAt.set(kind, now);
    reportError(node, error);
  };
  const server: ModbusServer = new ModbusServer(own, {
    async answer({ pdu, unitId, arrivedAt }, isWanted) {
      const onWrite = ({ topic, values }: Write): void => context.send({ topic, payload: values });
      const { fields, error } = await responder.respond({ pdu, unitId, arrivedAt, isWanted, onWrite });
      if (error) report(error);
      return buildPdu(fields, "response");
    },
    change() {
      const { error, clientCount } = server;
      const clients = `${clientCount} ${clientCount === 1 ? "client" : "clients"}`;
      reportProblems(error ? [error] : []);
      status.set(
        "activity",
        error ? errorStatus(error) : goodStatus(clientCount > 0 ? clients : `listening, ${own.port}`),
      );
    },
    warning: repeatedWarnings(node),
  });
  onClose(node, () => server.close());
}
