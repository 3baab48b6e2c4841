import { show } from "../../../base/errors";
import { canSelect, multiplexDepths } from "../../../signals/description/multiplex";
import { leaveOut, type MessageDraft, type SignalDraft, warnOfSignal } from "./drafts";

/** Turns multiplex marks and SG_MUL_VAL_ into each signal's `multiplex`, and leaves out what can never be present. */
export function resolveMultiplexing(message: MessageDraft): void {
  const drafts = [...message.signals.values()];
  if (!drafts.some(({ selectors, selectorValue }) => selectors !== undefined || selectorValue !== undefined))
    return;
  attachMarkedSignals(message, drafts);
  for (const draft of drafts) linkSelectors(message, draft);

  const usable = drafts.filter(({ leftOut }) => !leftOut);
  const depths = multiplexDepths(
    message.message.name,
    usable.map(({ signal }) => signal),
  );
  for (const draft of usable) {
    if (!depths.has(draft.signal.name))
      leaveOut(message, draft, "its selectors form a cycle, or one of them is left out");
  }
}

/** `m3` without SG_MUL_VAL_ refers to the message's one outermost selector. */
function attachMarkedSignals(message: MessageDraft, drafts: SignalDraft[]): void {
  const outermost = [...message.signals].filter(
    ([, { isSelector, selectors, selectorValue }]) => isSelector && !selectors && selectorValue === undefined,
  );
  const selectorName = outermost.length === 1 ? outermost[0]?.[0] : undefined;
  const named = new Set(drafts.flatMap(({ selectors }) => [...(selectors?.keys() ?? [])]));
  const nested = drafts.filter(
    ({ isSelector, selectors, selectorValue }) => isSelector && (selectors ?? selectorValue) !== undefined,
  );
  const namesNested = [...named].some((name) => name !== selectorName && message.signals.has(name));
  for (const [name, draft] of message.signals) {
    const { selectors, selectorValue, isSelector } = draft;
    if (selectors || selectorValue === undefined) continue;
    // A selector cannot hang on itself, so the only nested one is no guess.
    const isInDoubt = nested.some((other) => other !== draft) || (namesNested && !isSelector);
    if (selectorName === undefined || isInDoubt) {
      const unsaid = "no SG_MUL_VAL_ says which applies";
      const cause =
        outermost.length === 0
          ? "no signal is marked M"
          : `${outermost.length > 1 ? "several are marked M" : "the message has nested selectors"} and ${unsaid}`;
      leaveOut(message, draft, `it is marked m${selectorValue}, but ${cause}`);
      continue;
    }
    draft.selectors = new Map([[selectorName, [[selectorValue, selectorValue]]]]);
    if (isSelector && !named.has(name)) {
      warnOfSignal(message, draft, "is a nested selector that no SG_MUL_VAL_ names");
    }
  }
}

function linkSelectors(message: MessageDraft, draft: SignalDraft): void {
  if (!draft.selectors) return;
  const links = [...draft.selectors].map(([name, ranges]) => {
    const selector = message.signals.get(name)?.signal;
    if (!selector) leaveOut(message, draft, `its selector ${show(name)} does not exist`);
    else if (!canSelect(selector))
      leaveOut(message, draft, `its selector ${show(name)} is not an integer of up to 64 bits`);
    return [selector?.name ?? name, ranges] as const;
  });
  draft.signal.multiplex = Object.fromEntries(links);
}
