import { type CanError, show, showSome } from "../base/errors";
import type { RequestedMessage } from "./requested/requested-messages";
import type { FlowRequests } from "./requested/flow-requests";
import { goneMessage } from "./requested/value-fit";

const MOST_NAMED = 5;

function namesOf(messages: readonly RequestedMessage[]): string {
  const names = messages.map(({ description }) => show(description.name));
  return showSome(names, MOST_NAMED);
}

/**
 * Deals with the messages that a new version of the database adds to an ECU or takes from it, and announces them.
 * Returns the errors for given values that have lost their message. A row has its own error for that.
 */
export function changeTable(
  requests: FlowRequests,
  chosen: ReadonlySet<RequestedMessage>,
  notify: (text: string) => void,
): CanError[] {
  const earlier = requests.chosen ?? chosen;
  requests.chosen = chosen;
  const isSentForEcu = (message: RequestedMessage): boolean =>
    !requests.of(message).isListed && requests.isRunning(message);
  const announce = (messages: RequestedMessage[], what: string): void => {
    if (messages.length > 0) notify(`The database has changed, so ${what}: ${namesOf(messages)}`);
  };

  const added = [...chosen].filter((message) => !earlier.has(message) && isSentForEcu(message));
  // With both a new name and a new id, a stopped message cannot be told from a new one.
  const stop = requests.stopOfMissingMessage();
  if (stop) requests.setRunning(stop, added);
  announce(added.filter(isSentForEcu), "these messages are sent too");
  announce(
    added.filter((message) => !isSentForEcu(message)),
    "these messages wait for a start, as they may replace one that was stopped",
  );

  const removed = [...earlier].filter((message) => !chosen.has(message) && !requests.of(message).isListed);
  announce(
    removed.filter((message) => !message.hasValues && isSentForEcu(message)),
    "these messages are no longer sent",
  );
  return removed.filter(({ hasValues }) => hasValues).map(({ description }) => goneMessage(description));
}
