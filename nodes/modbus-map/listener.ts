import type { Clock } from "../../src/base/clock";
import { CanError, identityOf, reworded } from "../../src/base/errors";
import { ReportOnce, withRepeats } from "../../src/base/report-once";
import { ModbusServer, type ServerSettings } from "../../src/gateway/modbus-server";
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
const LIMIT = { kinds: 100, others: new Error("Modbus requests have failed for further causes") };

/** Hands Catch nodes a fault at once, and then with a count for as long as clients keep meeting it. */
export function requestErrors({ node, status }: NodeContext, clock?: Clock): (error: Error) => void {
  const errors = new ReportOnce<Error>({
    kindOf: identityOf,
    onFirst: (error) => reportError(node, error),
    onRepeats: ({ last, count }) => reportError(node, withCount(last, count)),
    quietMs: SAME_FAULT_MS,
    limit: LIMIT,
    clock,
  });
  onClose(node, () => errors.flush());
  return (error) => {
    status.flash(errorStatus(error));
    errors.add(error);
  };
}

function withCount(error: Error, count: number): Error {
  const reword = (text: string): string => withRepeats(text, count);
  return error instanceof CanError ? reworded(error, reword) : new Error(reword(error.message));
}

/** Serves Modbus TCP clients. Their writes leave by the first output. */
export function listen(context: NodeContext, settings: ServerSettings, responder: Responder): void {
  const { node, status } = context;
  const reportProblems = standingErrors(node);
  const report = requestErrors(context);
  const server: ModbusServer = new ModbusServer(settings, {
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
        error ? errorStatus(error) : goodStatus(clientCount > 0 ? clients : `listening, ${settings.port}`),
      );
    },
    warning: repeatedWarnings(node),
  });
  onClose(node, () => server.close());
}
