import type {
  MessageDescription,
  RawRange,
  SignalDescription,
} from "../../../../src/signals/description/description";

/** The selector is one of the user's signals, or stands for a name that is not among those. */
type Condition = [selector: { name: string }, ranges: RawRange[]];

/**
 * What each `multiplex` meant when it was first met. Names alone cannot tell: on its way from Mux2 to MuxB,
 * a name that is being typed is for a moment that of the signal Mux.
 */
const meanings = new WeakMap<object, Condition[]>();

function conditionsOf(multiplex: Record<string, RawRange[]>, { signals }: MessageDescription): Condition[] {
  return (
    meanings.get(multiplex) ??
    Object.entries(multiplex).map(([name, ranges]) => [
      signals.find((signal) => signal.name === name) ?? { name },
      ranges,
    ])
  );
}

function setConditions(signal: SignalDescription, conditions: Condition[]): void {
  signal.multiplex = Object.fromEntries(conditions.map(([{ name }, ranges]) => [name, ranges]));
  meanings.set(signal.multiplex, conditions);
}

/** The signals that it selects stay with it, and no others join them. */
export function renameSignal(own: MessageDescription, renamed: SignalDescription, name: string): void {
  const dependents = own.signals.flatMap((signal) =>
    signal.multiplex ? [{ signal, conditions: conditionsOf(signal.multiplex, own) }] : [],
  );
  renamed.name = name;
  for (const { signal, conditions } of dependents) setConditions(signal, conditions);
}
