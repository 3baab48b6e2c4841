import { CanError, show } from "../../base/errors";
import { hex, MAX_EXTENDED_ID, MAX_FD_LENGTH, MAX_STANDARD_ID } from "../../frame/frame";
import { addTo, isRecord } from "../../base/records";
import { suggestNearest } from "../../base/suggest";
import type { Descriptions, MessageDescription, SignalDescription, UniqueIdDescription } from "./description";
import { descriptionsShape, messageShape, signalShape, uniqueIdShape } from "./description-shapes";
import { bitsNeeded, type Field, signalField, uniqueIdField } from "../plan/field";
import { messageKeys } from "./message-id";
import { isFd } from "../plan/message-plan";
import { areExclusive, canSelect, multiplexDepths } from "./multiplex";
import { rawConstant } from "../plan/signal-plan";

type Problem = string | undefined;

const ID_BITS = 29;
const STANDARD_ID_BITS = 11;

function invalid(place: string, problem: string): CanError {
  return new CanError("CAN_INVALID_DESCRIPTION", `${place}: ${problem}`);
}

/** Its name, or its place in the list if it has none. */
function titleOf(item: unknown, index: number): string {
  return isRecord(item) && typeof item.name === "string" && item.name !== ""
    ? show(item.name)
    : `number ${index + 1}`;
}

/** Throws an error that names the message, signal and field at fault. */
export function validateDescriptions(input: unknown): asserts input is Descriptions {
  const problem = descriptionsShape(input);
  if (problem) throw invalid("Descriptions", problem);
  const { messages, uniqueId } = input as Descriptions;
  const idProblem = uniqueId && (uniqueIdShape(uniqueId) ?? fitProblem(uniqueIdField(uniqueId), uniqueId));
  if (idProblem) throw invalid("uniqueId", idProblem);
  for (const [index, message] of messages.entries()) validateMessage(message, index, uniqueId);
  validateDistinct(messages, uniqueId !== undefined);
}

export function validateDistinct(messages: readonly MessageDescription[], hasUniqueId: boolean): void {
  const names = new Set<string>();
  const owners = new Map<string, string>();
  for (const message of messages) {
    const { name, id } = message;
    if (!message.sharesName) {
      if (names.has(name)) throw invalid(`Message ${show(name)}`, "name is repeated");
      names.add(name);
    }
    for (const key of messageKeys(message, hasUniqueId)) {
      const owner = owners.get(key);
      if (owner !== undefined)
        throw invalid(`Message ${show(name)}`, `id 0x${hex(id)} is repeated: ${show(owner)} has it too`);
      owners.set(key, name);
    }
  }
}

function validateMessage(
  message: MessageDescription,
  index: number,
  uniqueId: UniqueIdDescription | undefined,
): void {
  const problem = messageShape(message) ?? identityProblem(message, uniqueId) ?? frameProblem(message);
  if (problem) throw invalid(`Message ${titleOf(message, index)}`, problem);
  const fail = (signal: unknown, place: number, cause: string): CanError =>
    invalid(`Message ${show(message.name)}, signal ${titleOf(signal, place)}`, cause);

  const byName = new Map<string, SignalDescription>();
  const sharing = new Map<string, SignalDescription[]>();
  for (const [place, signal] of message.signals.entries()) {
    const cause = signalProblem(signal) ?? placeProblem(signal, message);
    if (cause) throw fail(signal, place, cause);
    const earlier = byName.get(signal.name);
    if (earlier && !(earlier.sharesName && signal.sharesName)) throw fail(signal, place, "name is repeated");
    if (signal.sharesName) addTo(sharing, signal.name, signal);
    byName.set(signal.name, signal);
  }
  for (const variants of sharing.values())
    if (variants.length > 1 && !areExclusive(variants))
      throw fail(variants[0], 0, "name is repeated, and no selector keeps those signals apart");
  if (!message.signals.some(({ multiplex }) => multiplex)) return;
  for (const [place, signal] of message.signals.entries()) {
    const cause = selectorProblem(signal, byName);
    if (cause) throw fail(signal, place, cause);
  }
  const depths = multiplexDepths(message.name, message.signals);
  const circular = message.signals.find(({ name }) => !depths.has(name));
  if (circular) throw fail(circular, 0, "multiplex leads to a cycle of selectors");
}

function identityProblem(message: MessageDescription, uniqueId: UniqueIdDescription | undefined): Problem {
  const { id, ext, j1939 } = message;
  if (uniqueId) {
    if (j1939) return "j1939 cannot be used with a uniqueId";
    if (id >= 2 ** uniqueId.bitLength)
      return `id 0x${hex(id)} does not fit the ${uniqueId.bitLength} bits of uniqueId`;
    const field = uniqueIdField(uniqueId);
    const problem = field.inId ? undefined : fitProblem(field, uniqueId, message);
    return problem && `uniqueId: ${problem}`;
  }
  if (id > MAX_EXTENDED_ID) return `id 0x${hex(id)} needs more than 29 bits; leave flag bits out and set ext`;
  if (ext === false && id > MAX_STANDARD_ID) return `id 0x${hex(id)} is above 0x7FF, so ext cannot be false`;
  return j1939 && !(ext ?? id > MAX_STANDARD_ID) ? "j1939 needs an extended id" : undefined;
}

function frameProblem(message: MessageDescription): Problem {
  if (message.fd && message.size > MAX_FD_LENGTH)
    return `size is ${message.size}, but an FD frame holds at most 64 bytes`;
  return message.brs && !isFd(message) ? "brs needs fd" : undefined;
}

/** What is wrong with a signal, apart from where it lies. */
export function signalProblem(signal: SignalDescription): Problem {
  return signalShape(signal) ?? formatProblem(signal);
}

function formatProblem(signal: SignalDescription): Problem {
  const { format, bitLength, startValue } = signal;
  if (format === "float" && bitLength !== 32) return `bitLength of a float must be 32, not ${bitLength}`;
  if (format === "double" && bitLength !== 64) return `bitLength of a double must be 64, not ${bitLength}`;
  if (format === "ascii" && bitLength % 8 !== 0)
    return `bitLength of ASCII must be a multiple of 8, not ${bitLength}`;
  if (startValue !== undefined && startValue !== 0 && rawConstant(signal, startValue) === undefined) {
    return `startValue ${show(startValue)} is no raw value of its ${bitLength} bits`;
  }
  return undefined;
}

function placeProblem(signal: SignalDescription, message: MessageDescription): Problem {
  const field = signalField(signal);
  return signal.pastEnd && !field.inId ? undefined : fitProblem(field, signal, message);
}

function fitProblem(
  field: Field,
  { startBit, bitLength }: UniqueIdDescription,
  message?: MessageDescription,
): Problem {
  const idBits = message?.ext === false ? STANDARD_ID_BITS : ID_BITS;
  const room = field.inId ? idBits : (message?.size ?? Infinity) * 8;
  if (bitsNeeded(field) <= room) return undefined;
  const where = field.inId ? `the ${idBits} bits of the frame id` : `the message's size of ${room / 8}`;
  const hint = field.step === -1 ? " (it is big endian, so startBit is its highest bit)" : "";
  return `a field with startBit ${startBit} and bitLength ${bitLength} does not fit ${where}${hint}`;
}

function selectorProblem(
  { multiplex = {} }: SignalDescription,
  byName: Map<string, SignalDescription>,
): Problem {
  for (const name of Object.keys(multiplex)) {
    const selector = byName.get(name);
    if (!selector)
      return `multiplex names ${show(name)}, which is no signal of the message.${suggestNearest(name, byName.keys())}`;
    if (selector.sharesName) return `multiplex names ${show(name)}, which shares its name`;
    if (!canSelect(selector))
      return `multiplex names ${show(name)}, which is not an integer of up to 64 bits`;
  }
  return undefined;
}
