import { CanError, identityOf, orError, show } from "../../base/errors";
import { readAsAny } from "../../signals/codec/encode-general";
import type { MessageDescription } from "../../signals/description/description";
import { isSameValue, toValue } from "../../signals/plan/raw";
import { rawOfLabel } from "../../signals/plan/to-raw";
import type { RequestedValue, RequestedValues } from "./requested-messages";
import type { PageEncoders } from "./page-encoders";

/** Why a given value cannot be sent with this version of the database. */
export interface Misfit {
  error: CanError;
  /** Only if its signal is gone: the new signals that may have taken its place. */
  heirs?: string[];
}

/** `error` says why the values no longer fit, and `advice` what to do. */
export function heldBack(message: MessageDescription, error: CanError, advice: string): CanError {
  const explain = (cause: string): string =>
    `${show(message.name)} is not sent, because the database has changed: ${cause}. ${advice}`;
  const cause = error.details?.cause ?? error.message;
  return new CanError(error.code, explain(cause), { identity: explain(identityOf(error)) });
}

export function goneMessage({ name }: MessageDescription): CanError {
  const cause = `${show(name)} was given values, but the changed database no longer gives this node that message`;
  return new CanError("CAN_UNKNOWN_MESSAGE", cause);
}

function lostSignal(given: RequestedValue, message: MessageDescription): Misfit {
  const earlier = new Set(given.message.signals.map(({ name }) => name));
  const added = message.signals.filter(({ name }) => !earlier.has(name));
  const inPlace = added.filter(({ startBit }) => startBit === given.signal.startBit);
  const heirs = (inPlace.length > 0 ? inPlace : added).map(({ name }) => name);
  const advice =
    heirs.length > 0
      ? `Give ${heirs.slice(0, 3).map(show).join(" or ")} a value`
      : "The message's next values go without it";
  const cause = `${show(given.value)} was given for the signal ${show(given.signal.name)}, which is gone`;
  return { error: heldBack(message, new CanError("CAN_UNKNOWN_SIGNAL", cause), advice), heirs };
}

function place(given: RequestedValue, { whole, message, options }: PageEncoders): RequestedValue | Misfit {
  const { name } = given.signal;
  const named = whole.plan.byName.get(name);
  if (named?.name !== name) return lostSignal(given, message);
  const signals = whole.plan.variants.get(name) ?? [named];
  const misfit = (error: CanError): Misfit => ({
    error: heldBack(message, error, `Give ${show(name)} a new value`),
  });
  // Else the label "2" would quietly become the number 2, or the reverse.
  if (given.isLabel !== signals.some((each) => rawOfLabel(each, given.value) !== undefined)) {
    const change = given.isLabel ? "no longer a label" : "now a label, and not a number,";
    const cause = `${show(given.value)} is ${change} of the signal ${show(name)}`;
    return misfit(new CanError("CAN_INVALID_VALUE", cause));
  }
  const range = given.isInferred ? "ignore" : (options.range ?? "error");
  const read = orError(() => readAsAny(signals, given.value, range));
  if (read instanceof CanError) return misfit(read);
  // For a shared name, the first signal that takes it may not be the one that had it.
  const physical = signals.length > 1 && !given.isLabel ? given.physical : toValue(read.signal, read.raw);
  return { ...given, message, signal: read.signal.description, physical };
}

/**
 * Finds each value its place in a new version of the database, and returns those that have none.
 * `notify` hears of a value that the version clamps or rounds differently.
 */
export function placeValues(
  values: RequestedValues,
  encoders: PageEncoders,
  notify: (text: string) => void,
): Map<string, Misfit> {
  const misfits = new Map<string, Misfit>();
  for (const [name, given] of values) {
    const placed = place(given, encoders);
    if ("error" in placed) {
      if (given.isInferred) values.delete(name);
      else misfits.set(name, placed);
      continue;
    }
    values.set(name, placed);
    if (
      given.isLabel ||
      given.isInferred ||
      placed.signal.sharesName ||
      isSameValue(given.physical, placed.physical)
    )
      continue;
    const path = show(`${encoders.message.name}/${name}`);
    notify(
      `The database has changed, so ${show(given.value)} for ${path} is now sent as ${show(placed.physical)}, not ${show(given.physical)}`,
    );
  }
  return misfits;
}
