import { show } from "../../../base/errors";
import { applyFrameFormat, applyStartValue, applyTiming, longNameOf } from "./attributes";
import type { NodeDescription } from "../../database";
import { type MessageDraft, warnOfSignal } from "./drafts";
import { resolveMultiplexing } from "./multiplexing";
import { applyKeys, applyOwnAttributes } from "./own-attributes";

export interface MessageContext {
  /** By short name, with their long names already in place. */
  nodes: Map<string, NodeDescription>;
  fileIsJ1939: boolean;
  forcedJ1939: boolean | undefined;
}

export function takeLongName(item: { name: string; shortName?: string }, longName: string | undefined): void {
  if (longName !== undefined) {
    item.shortName = item.name;
    item.name = longName;
  }
}

function nameSignals(message: MessageDraft): void {
  let taken: Set<string> | undefined;
  for (const draft of message.signals.values()) {
    const longName = longNameOf(draft.signal, "SystemSignalLongSymbol");
    if (longName === undefined) continue;
    taken ??= new Set(message.signals.keys());
    if (taken.has(longName))
      warnOfSignal(message, draft, `keeps its short name: another signal is called ${show(longName)}`);
    else takeLongName(draft.signal, longName);
    taken.add(longName);
  }
}

/** Completes a message once every statement about it has been applied. */
export function finishMessage(
  draft: MessageDraft,
  { nodes, fileIsJ1939, forcedJ1939 }: MessageContext,
): void {
  const { message } = draft;
  const realName = (node: string): string => nodes.get(node)?.name ?? node;
  takeLongName(message, longNameOf(message, "SystemMessageLongSymbol"));
  nameSignals(draft);
  resolveMultiplexing(draft);
  applyFrameFormat(draft, fileIsJ1939, forcedJ1939);
  applyTiming(draft);

  const own = message.transmitter === undefined ? [] : [message.transmitter];
  const transmitters = [...new Set([...own, ...(message.transmitters ?? [])])].map(realName);
  if (transmitters[0] !== undefined) message.transmitter = transmitters[0];
  if (message.transmitters) message.transmitters = transmitters;

  for (const signalDraft of draft.signals.values()) {
    if (signalDraft.leftOut) continue;
    const { signal } = signalDraft;
    applyStartValue(draft, signalDraft);
    signal.receivers &&= signal.receivers.map(realName);
    message.signals.push(signal);
  }
  applyOwnAttributes(message);
  applyKeys(draft);
}
