import { addTo } from "../../base/records";
import { MAX_CLASSIC_LENGTH, MAX_EXTENDED_ID, MAX_FD_LENGTH, paddedFdLength } from "../../frame/frame";
import type { MessageDescription } from "../description/description";
import { type Field, wordBytes, writeBytes } from "./field";
import { pgnMask } from "../j1939";
import { multiplexDepths, normaliseRanges } from "../description/multiplex";
import { planSignal, type SignalPlan } from "./signal-plan";

export interface MessagePlan {
  description: MessageDescription;
  /** Selectors come before the signals that they select, and signals with the same conditions stand together. */
  signals: SignalPlan[];
  /** By name and by short name. */
  byName: Map<string, SignalPlan>;
  /** For names that signals on several pages have. */
  variants: Map<string, SignalPlan[]>;
  fd: boolean;
  /** Bytes in an encoded frame, with FD padding. */
  length: number;
  /** The frame id before any signal is written to it. */
  frameId: number;
  /** The bits of the frame id that identify the message, which no signal may change. */
  fixedIdBits: number;
  /** Where the message's id goes, if it travels in the payload. */
  payloadId: Field | undefined;
}

function conditionKey({ conditions }: SignalPlan): string {
  return JSON.stringify(conditions.map(({ selector, ranges }) => [selector.name, ranges]));
}

/** Splits signals into runs with the same conditions, in order of first appearance. */
export function groupByConditions(signals: readonly SignalPlan[]): SignalPlan[][] {
  const groups = new Map<string, SignalPlan[]>();
  for (const signal of signals) addTo(groups, conditionKey(signal), signal);
  return [...groups.values()];
}

function linkSelectors(signals: readonly SignalPlan[], byName: Map<string, SignalPlan>): void {
  for (const signal of signals) {
    for (const [name, ranges] of Object.entries(signal.description.multiplex ?? {})) {
      const selector = byName.get(name);
      if (!selector) continue;
      selector.isSelector = true;
      signal.conditions.push({ selector, ranges: normaliseRanges(ranges) });
    }
  }
}

function placeInId(field: Field, value: number): number {
  const bytes = Buffer.alloc(4);
  writeBytes(field, wordBytes(value), bytes);
  return bytes.readUInt32LE();
}

function identityOf(
  { id, j1939 }: MessageDescription,
  uniqueId: Field | undefined,
): Pick<MessagePlan, "frameId" | "fixedIdBits" | "payloadId"> {
  if (!uniqueId)
    return { frameId: id, fixedIdBits: j1939 ? pgnMask(id) : MAX_EXTENDED_ID, payloadId: undefined };
  if (!uniqueId.inId) return { frameId: 0, fixedIdBits: 0, payloadId: uniqueId };
  return {
    frameId: placeInId(uniqueId, id),
    fixedIdBits: placeInId(uniqueId, 0xffffffff),
    payloadId: undefined,
  };
}

/** A long J1939 message travels in several classic frames, so its size does not make it FD. */
export function isFd({ fd, size, j1939 }: MessageDescription): boolean {
  return fd ?? (size > MAX_CLASSIC_LENGTH && size <= MAX_FD_LENGTH && !j1939);
}

/** The description must be valid. */
export function planMessage(description: MessageDescription, uniqueId: Field | undefined): MessagePlan {
  const plans = description.signals.map(planSignal);
  const byName = new Map(plans.map((signal) => [signal.name, signal]));
  linkSelectors(plans, byName);
  for (const signal of plans) {
    const { shortName } = signal.description;
    if (shortName !== undefined && !byName.has(shortName)) byName.set(shortName, signal);
  }
  const variants = new Map<string, SignalPlan[]>();
  for (const signal of plans) if (signal.description.sharesName) addTo(variants, signal.name, signal);
  const depths = multiplexDepths(description.name, description.signals);
  plans.sort((a, b) => (depths.get(a.name) ?? 0) - (depths.get(b.name) ?? 0));
  const fd = isFd(description);
  return {
    description,
    signals: groupByConditions(plans).flat(),
    byName,
    variants,
    fd,
    length: fd ? paddedFdLength(description.size) : description.size,
    ...identityOf(description, uniqueId),
  };
}

/** Whether a frame with this much data, and this kind of id, holds all of the signal. */
export function isHeld({ field, bitsNeeded }: SignalPlan, length: number, ext: boolean): boolean {
  return bitsNeeded <= (field.inId ? (ext ? 29 : 11) : length * 8);
}
