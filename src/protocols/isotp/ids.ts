import { fromHex, isWholeNumber } from "../../base/numbers";
import { numberAsHex } from "../../base/setting-kinds";
import { MAX_EXTENDED_ID, MAX_STANDARD_ID, parseHexId } from "../../frame/frame";
import type { CanId } from "./frames";

export const OBD_BROADCAST = 0x7df;
const FIRST_OBD_REQUEST = 0x7e0;
const FIRST_OBD_ANSWER = 0x7e8;
const LAST_OBD_ANSWER = 0x7ef;
export const OBD_ANSWERS = { id: FIRST_OBD_ANSWER, mask: 0x7f8, ext: false };

/** In the 29-bit ids that hold a target and a source: the part for everyone, by the part for one ECU. */
const FUNCTIONAL_FORMATS = new Map([
  [0xda, 0xdb],
  [0xce, 0xcd],
]);

/** Hex text, or a number. Undefined if it is no id. */
export function toCanId(value: unknown): CanId | undefined {
  const id = fromHex(value);
  if (!isWholeNumber(id, 0, MAX_EXTENDED_ID)) return undefined;
  return typeof value === "string" ? parseHexId(value) : { id, ext: id > MAX_STANDARD_ID };
}

/** For a field, where the decimal digits of a stored number would be read as hex. */
export function idAsText(stored: unknown): string | undefined {
  return numberAsHex(stored, 3);
}

function formatOf({ id, ext }: CanId): number {
  return ext ? (id >> 16) & 0x3ff : -1;
}

/** Whether the id holds a target and a source, as 18DA10F1 does. */
export function isFixed(id: CanId): boolean {
  return FUNCTIONAL_FORMATS.has(formatOf(id));
}

/** Whether it speaks to all ECUs at once. */
export function isFunctional(id: CanId): boolean {
  return id.ext ? [...FUNCTIONAL_FORMATS.values()].includes(formatOf(id)) : id.id === OBD_BROADCAST;
}

/** Whether the standards set the id aside for diagnostics with no address byte. */
export function isDiagnosticId(id: CanId): boolean {
  return id.ext ? formatOf(id) >> 1 === 0xda >> 1 : id.id >= OBD_BROADCAST && id.id <= LAST_OBD_ANSWER;
}

/** The id of the other direction, where a standard says which that is. */
export function partnerOf(canId: CanId): CanId | undefined {
  const { id, ext } = canId;
  if (isFixed(canId)) return { id: (id & ~0xffff) | ((id & 0xff) << 8) | ((id >> 8) & 0xff), ext };
  return !ext && id >= FIRST_OBD_REQUEST && id <= LAST_OBD_ANSWER ? { id: id ^ 8, ext } : undefined;
}

/** The ids on which ECUs answer a request to all of them. */
export function answersTo(functional: CanId): CanId & { mask: number } {
  const [physical] = [...FUNCTIONAL_FORMATS].find(([, each]) => each === formatOf(functional)) ?? [];
  if (physical === undefined) return OBD_ANSWERS;
  return { id: (physical << 16) | ((functional.id & 0xff) << 8), mask: 0x3ffff00, ext: true };
}

/** One number for an id and its kind. */
export function keyOfId({ id, ext }: CanId): number {
  return ext ? -id - 1 : id;
}
