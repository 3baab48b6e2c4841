import { isWholeNumber } from "../../../base/numbers";
import { addTo } from "../../../base/records";
import type { MessageDescription, SignalDescription } from "../../../signals/description/description";
import { areExclusive } from "../../../signals/description/multiplex";
import { selectorsOf } from "../../../signals/description/pages";
import { FILL_BYTE, SHARED_NAME, TEXT_SIGNAL } from "./attributes";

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
