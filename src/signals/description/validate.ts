import { type CanError, show } from "../../base/errors";
import { hex, MAX_EXTENDED_ID, MAX_FD_LENGTH, MAX_STANDARD_ID } from "../../frame/frame";
import { addTo, isRecord } from "../../base/records";
import { suggestNearest } from "../../base/suggest";
import type { Descriptions, MessageDescription, SignalDescription, UniqueIdDescription } from "./description";
import { descriptionsShape, messageShape, signalShape, uniqueIdShape } from "./description-shapes";
import { bitsNeeded, type Field, signalField, uniqueIdField } from "../plan/field";
import { type Fault, faultOf, invalidDescription, type Place } from "./fault";
import { canBeKey, KEY_RULE } from "./key";
import { messageKeys } from "./message-id";
import { isFd } from "../plan/message-plan";
import { areExclusive, canSelect, multiplexDepths } from "./multiplex";
import { rawConstant } from "../plan/signal-plan";

const ID_BITS = 29;
const STANDARD_ID_BITS = 11;

/** Its name, or its place in the list if it has none. */
function titleOf(item: unknown, index: number): string {
  return isRecord(item) && typeof item.name === "string" && item.name !== ""
    ? show(item.name)
    : `number ${index + 1}`;
}

function placeOf(message: unknown, index: number): Place {
  return { title: `Message ${titleOf(message, index)}`, path: ["messages", index] };
}

/** Throws an error that names the message, signal and field at fault, and has them as its `field`. */
export function validateDescriptions(input: unknown): asserts input is Descriptions {
  const fault = descriptionsShape(input);
  if (fault) throw invalidDescription({ title: "Descriptions", path: [] }, fault);
  const { messages, uniqueId } = input as Descriptions;
  const idFault = uniqueId && (uniqueIdShape(uniqueId) ?? fitFault(uniqueIdField(uniqueId), uniqueId));
  if (idFault) throw invalidDescription({ title: "uniqueId", path: ["uniqueId"] }, idFault);
  for (const [index, message] of messages.entries()) validateMessage(message, index, uniqueId);
  validateDistinct(messages, uniqueId !== undefined);
}

export function validateDistinct(messages: readonly MessageDescription[], hasUniqueId: boolean): void {
  const names = new Set<string>();
  const owners = new Map<string, string>();
  for (const [index, message] of messages.entries()) {
    const { name, id } = message;
    if (!message.sharesName) {
      if (names.has(name)) throw invalidDescription(placeOf(message, index), faultOf("name", "is repeated"));
      names.add(name);
    }
    for (const key of messageKeys(message, hasUniqueId)) {
      const owner = owners.get(key);
      if (owner !== undefined) {
        const fault = faultOf("id", `0x${hex(id)} is repeated: ${show(owner)} has it too`);
        throw invalidDescription(placeOf(message, index), fault);
      }
      owners.set(key, name);
    }
  }
}

function validateMessage(
  message: MessageDescription,
  index: number,
  uniqueId: UniqueIdDescription | undefined,
): void {
  const ownFault = messageShape(message) ?? identityFault(message, uniqueId) ?? frameFault(message);
  if (ownFault) throw invalidDescription(placeOf(message, index), ownFault);
  const { signals } = message;
  const fail = (place: number, fault: Fault): CanError => {
    const title = `Message ${show(message.name)}, signal ${titleOf(signals[place], place)}`;
    return invalidDescription({ title, path: ["messages", index, "signals", place] }, fault);
  };

  const byName = new Map<string, SignalDescription>();
  const sharing = new Map<string, SignalDescription[]>();
  for (const [place, signal] of signals.entries()) {
    const fault = signalFault(signal) ?? placeFault(signal, message);
    if (fault) throw fail(place, fault);
    const earlier = byName.get(signal.name);
    if (earlier && !(earlier.sharesName && signal.sharesName))
      throw fail(place, faultOf("name", "is repeated"));
    if (signal.sharesName) addTo(sharing, signal.name, signal);
    byName.set(signal.name, signal);
  }
  for (const [name, variants] of sharing) {
    if (variants.length < 2 || areExclusive(variants)) continue;
    const first = signals.findIndex((signal) => signal.name === name);
    throw fail(first, faultOf("name", "is repeated, and no selector keeps those signals apart"));
  }
  if (!signals.some(({ multiplex }) => multiplex)) return;
  for (const [place, signal] of signals.entries()) {
    const cause = selectorProblem(signal, byName);
    if (cause) throw fail(place, faultOf("multiplex", cause));
  }
  const depths = multiplexDepths(message.name, signals);
  const circular = signals.findIndex(({ name }) => !depths.has(name));
  if (circular >= 0) throw fail(circular, faultOf("multiplex", "leads to a cycle of selectors"));
}

function identityFault(
  message: MessageDescription,
  uniqueId: UniqueIdDescription | undefined,
): Fault | undefined {
  const { id, ext, j1939 } = message;
  if (uniqueId) {
    if (j1939) return faultOf("j1939", "cannot be used with a uniqueId");
    if (id >= 2 ** uniqueId.bitLength)
      return faultOf("id", `0x${hex(id)} does not fit the ${uniqueId.bitLength} bits of uniqueId`);
    const field = uniqueIdField(uniqueId);
    const fault = field.inId ? undefined : fitFault(field, uniqueId, message);
    return fault && faultOf("size", "is too small to hold the unique id", `uniqueId: ${fault.text}`);
  }
  if (id > MAX_EXTENDED_ID)
    return faultOf("id", `0x${hex(id)} needs more than 29 bits; leave flag bits out and set ext`);
  if (ext === false && id > MAX_STANDARD_ID)
    return faultOf("id", `0x${hex(id)} is above 0x7FF, so ext cannot be false`);
  return j1939 && !(ext ?? id > MAX_STANDARD_ID) ? faultOf("j1939", "needs an extended id") : undefined;
}

function frameFault(message: MessageDescription): Fault | undefined {
  if (message.fd && message.size > MAX_FD_LENGTH)
    return faultOf("size", `is ${message.size}, but an FD frame holds at most 64 bytes`);
  return message.brs && !isFd(message) ? faultOf("brs", "needs fd") : undefined;
}

/** What is wrong with a signal, apart from where it lies. */
export function signalFault(signal: SignalDescription): Fault | undefined {
  return signalShape(signal) ?? formatFault(signal);
}

function formatFault(signal: SignalDescription): Fault | undefined {
  const { format, bitLength, startValue } = signal;
  if (format === "float" && bitLength !== 32)
    return faultOf("bitLength", `of a float must be 32, not ${bitLength}`);
  if (format === "double" && bitLength !== 64)
    return faultOf("bitLength", `of a double must be 64, not ${bitLength}`);
  if (format === "ascii" && bitLength % 8 !== 0)
    return faultOf("bitLength", `of ASCII must be a multiple of 8, not ${bitLength}`);
  if (startValue !== undefined && startValue !== 0 && rawConstant(signal, startValue) === undefined)
    return faultOf("startValue", `${show(startValue)} is no raw value of its ${bitLength} bits`);
  return signal.key && !canBeKey(signal) ? faultOf("key", `can only be set on ${KEY_RULE}`) : undefined;
}

function placeFault(signal: SignalDescription, message: MessageDescription): Fault | undefined {
  const field = signalField(signal);
  return signal.pastEnd && !field.inId ? undefined : fitFault(field, signal, message);
}

function fitFault(
  field: Field,
  { startBit, bitLength }: UniqueIdDescription,
  message?: MessageDescription,
): Fault | undefined {
  const idBits = message?.ext === false ? STANDARD_ID_BITS : ID_BITS;
  const room = field.inId ? idBits : (message?.size ?? Infinity) * 8;
  if (bitsNeeded(field) <= room) return undefined;
  const where = field.inId ? `the ${idBits} bits of the frame id` : `the message's size of ${room / 8}`;
  const hint = field.step === -1 ? " (it is big endian, so startBit is its highest bit)" : "";
  return faultOf(
    "startBit",
    `makes this field of ${bitLength} ${bitLength === 1 ? "bit" : "bits"} reach past ${where}`,
    `a field with startBit ${startBit} and bitLength ${bitLength} does not fit ${where}${hint}`,
  );
}

function selectorProblem(
  { multiplex = {} }: SignalDescription,
  byName: Map<string, SignalDescription>,
): string | undefined {
  for (const name of Object.keys(multiplex)) {
    const selector = byName.get(name);
    if (!selector)
      return `names ${show(name)}, which is no signal of the message.${suggestNearest(name, byName.keys())}`;
    if (selector.sharesName) return `names ${show(name)}, which shares its name`;
    if (!canSelect(selector)) return `names ${show(name)}, which is not an integer of up to 64 bits`;
  }
  return undefined;
}
