import { show } from "../../../base/errors";
import { isWholeNumber } from "../../../base/numbers";
import { addTo } from "../../../base/records";
import type { MessageDescription, SignalDescription } from "../../../signals/description/description";
import { canBeKey, KEY_RULE } from "../../../signals/description/key";
import { areExclusive } from "../../../signals/description/multiplex";
import { selectorsOf } from "../../../signals/description/pages";
import { FILL_BYTE, KEY_SIGNAL, SHARED_NAME, TEXT_SIGNAL } from "./attributes";
import { type MessageDraft, warnOfSignal } from "./drafts";

function shareName(message: MessageDescription, name: string, variants: SignalDescription[]): void {
  const isTaken = message.signals.some((signal) => signal.name === name && !variants.includes(signal));
  if (isTaken || (variants.length > 1 && !areExclusive(variants))) return;
  for (const signal of variants) Object.assign(signal, { name, sharesName: true });
}

/** Reads what `formatDbc` adds. Where another tool has changed the file so that it no longer fits, it is ignored. */
export function applyOwnAttributes(message: MessageDescription): void {
  const fill = message.attributes?.[FILL_BYTE];
  if (isWholeNumber(fill, 0, 0xff)) message.fill = fill;
  const marked = message.signals.filter(
    ({ attributes }) => attributes?.[SHARED_NAME] ?? attributes?.[TEXT_SIGNAL],
  );
  if (marked.length === 0) return;
  const selectors = new Set(selectorsOf(message));
  const shared = new Map<string, SignalDescription[]>();
  for (const signal of marked.filter(({ name }) => !selectors.has(name))) {
    const name = signal.attributes?.[SHARED_NAME];
    const isText = signal.attributes?.[TEXT_SIGNAL] === 1;
    const canBeText =
      signal.endian === "little" && signal.bitLength % 8 === 0 && signal.startValue === undefined;
    if (isText && canBeText) signal.format = "ascii";
    if (typeof name === "string" && name.trim() !== "") addTo(shared, name, signal);
  }
  for (const [name, variants] of shared) shareName(message, name, variants);
}

/** Unlike the others, a mark that does not fit gets a warning, because the values of several senders are then mixed. */
export function applyKeys(message: MessageDraft): void {
  for (const draft of message.signals.values()) {
    const { signal } = draft;
    const mark = signal.attributes?.[KEY_SIGNAL] ?? 0;
    if (draft.leftOut || mark === 0) continue;
    if (mark !== 1)
      warnOfSignal(message, draft, `is no key: ${KEY_SIGNAL} must be 0 or 1, not ${show(mark)}`);
    else if (canBeKey(signal)) signal.key = true;
    else warnOfSignal(message, draft, `is no key: ${KEY_SIGNAL} can only be set on ${KEY_RULE}`);
  }
}
