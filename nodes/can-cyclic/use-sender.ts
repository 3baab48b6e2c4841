import { problemOf } from "../../src/base/errors";
import { readSettings } from "../../src/base/setting-declarations";
import type { Settings } from "../../src/base/settings";
import { DEFAULT_STALL_LIMIT_MS } from "../../src/bus/bus-settings";
import type { FlowRequests } from "../../src/cyclic/requested/flow-requests";
import { type NodeContext, reportError } from "../runtime/define-node";
import { every, onClose } from "../runtime/lifetime";
import { errorStatus } from "../runtime/status";
import { reportOutages, useBus, whenOpen } from "../runtime/use-bus";
import { KeptSender } from "./kept-sender";
import { followSender } from "./sender-status";
import { SETTINGS } from "./settings";

const LOOK_MS = 1000;
const END_TEXT = "Cyclic sending has stopped";

/** The node's sender: a new one, or the one that has been sending through the deploy. */
export function useSender(
  context: NodeContext,
  senderSettings: Settings,
  requests: FlowRequests,
): { kept: KeptSender; showState: () => void } {
  const { node, settings, status } = context;
  const { bus, waitForValues } = readSettings(SETTINGS, settings);
  const connection = bus ? useBus(context, "sent") : undefined;
  // No flow can stop it or give it values meanwhile, just as in a stall.
  const timeoutMs = connection?.configuration.stallLimit ?? DEFAULT_STALL_LIMIT_MS;
  if (connection) reportOutages(context, connection);

  const limitWaitForDatabase = ({ sender }: KeptSender): void => {
    const { table } = sender;
    const timer = setTimeout(() => {
      if (!table || sender.table !== table) return;
      sender.unload();
      node.warn(`${END_TEXT}, because the database has taken more than ${timeoutMs} ms to load`);
    }, timeoutMs).unref();
    onClose(node, () => clearTimeout(timer));
  };
  const kept = context.keep({
    create: () => new KeptSender(node, senderSettings, requests, connection),
    suits: (each) => each.requests === requests && each.connection === connection,
    leave: (each, { isFull }) => each.leave(isFull && !waitForValues),
    adopt: limitWaitForDatabase,
    end: (each) => each.end(),
    timeoutMs,
    endText: END_TEXT,
  });

  const { sender, runner } = kept;
  const showState = followSender(context, kept);
  kept.attach(node, (error) => {
    reportError(node, error);
    if (problemOf(error).code !== "CAN_INPUT_TIMEOUT") status.flash(errorStatus(error));
    showState();
  });
  every(node, LOOK_MS, () => runner.problem && status.flash(errorStatus(runner.problem)));
  if (connection) whenOpen(node, connection, () => sender.markOutletOpen());
  else sender.markOutletOpen();
  return { kept, showState };
}
