import { toUint8Array } from "../../base/bytes";
import { type CanError, selfExplaining, show } from "../../base/errors";
import { fromHex, isWholeNumber } from "../../base/numbers";
import { isRecord, isValueMap } from "../../base/records";
import { suggestNearest } from "../../base/suggest";
import { hex } from "../../frame/frame";
import { invalidRequest } from "../endpoints/endpoint";
import { dtcOfCode } from "./dtc";
import { hasSubFunction, POSITIVE, SUPPRESS } from "./matching";
import { PIDS } from "./pids";
import { changesEcu, type Field, type Service, SERVICES, VEHICLE_INFO } from "./services";

export interface DiagnosticRequest {
  service: string;
  bytes: Buffer;
  /** Bytes of each data identifier, and of each record of extended data. Answers do not tell. */
  lengths: Map<number, number>;
  recordLength?: number;
  /** It is followed by a request for each further range of PIDs that an ECU announces. */
  isChained: boolean;
}

/** A request as the editor can read it too, since a browser has no Buffer. */
export type ParsedRequest = Omit<DiagnosticRequest, "bytes"> & { bytes: Uint8Array };

type Fields = Record<string, unknown>;

const ONE_BYTE = /^(?:0x)?[0-9a-f]{2}$/i;
const OTHER_SPELLINGS = new Map(Object.entries({ mode: "service", pids: "pid", dids: "did" }));
/** The values that can be asked for by their name alone. */
const SHORT_FORMS = new Map<string, Fields>([
  ...[...PIDS.values()].map(({ name }): [string, Fields] => [name, { service: "currentData", pid: name }]),
  ...Object.keys(VEHICLE_INFO).map((name): [string, Fields] => [name, { service: "vehicleInfo", pid: name }]),
]);

function wrongField(name: string, cause: string): CanError {
  return invalidRequest(`${name} ${cause}`, { field: [name], cause });
}

function keysOf({ head: [code = 0], fields, hints = [] }: Service): string[] {
  return [
    "service",
    ...fields.map(({ name }) => name),
    ...hints,
    ...(hasSubFunction(code) ? ["suppress"] : []),
  ];
}

/** People follow a suggestion without looking it up, so it is never one that could change an ECU. */
function suggestReading(misspelt: string): string {
  const reading = SERVICES.filter(
    ({ name, head: [code, subFunction] }) =>
      code !== undefined && name !== "sessionControl" && !changesEcu(code, subFunction),
  );
  const names = [...reading.map(({ name }) => name), ...SHORT_FORMS.keys()];
  const containing = names.filter((name) => name.toLowerCase().includes(misspelt.toLowerCase()));
  return suggestNearest(misspelt, containing.length > 0 ? containing : names);
}

function findService(fields: Fields): Service {
  // Left out, it can only be one that reads.
  const given =
    fields.service ?? ("pid" in fields ? "currentData" : "did" in fields ? "readData" : undefined);
  const fitting = SERVICES.filter(({ name, head }) => name === given || head[0] === (fromHex(given) ?? NaN));
  const service = fitting.find((each) => Object.keys(fields).every((key) => keysOf(each).includes(key)));
  if (service) return service;
  const [nearest] = fitting;
  if (nearest) {
    const keys = Object.keys(fields);
    const own = keysOf(nearest);
    const unknown = show(keys.find((key) => !own.includes(key)));
    throw selfExplaining(invalidRequest(`Unknown field ${unknown}: ${nearest.name} takes ${own.join(", ")}`));
  }
  if (given === undefined)
    throw invalidRequest('The request names no service, as { "service": "storedFaults" } does');
  const advice = typeof fromHex(given) === "string" ? suggestReading(given as string) : " Send it as bytes.";
  throw selfExplaining(invalidRequest(`Unknown service ${show(given)}.${advice}`));
}

function readNumber({ name, size = 1, choices = {} }: Field, value: unknown): number {
  const names = Object.keys(choices);
  const max = 256 ** size - 1;
  const text = typeof value === "string" ? value.trim().toLowerCase() : undefined;
  const named = Object.entries(choices).find(([each]) => each.toLowerCase() === text)?.[1];
  const number = named ?? (name === "dtc" && text ? dtcOfCode(text) : undefined) ?? fromHex(value);
  if (isWholeNumber(number, 0, max)) return number;
  const isFew = names.length > 0 && names.length < 10;
  const forms = `${isFew ? `${names.join(", ")}, or ` : ""}hex from 0 to ${hex(max)}`;
  const advice = text && !isFew ? suggestNearest(text, names) : "";
  throw wrongField(name, `must be ${forms}, not ${show(value)}.${advice}`);
}

/** The values in a text. Bytes with blanks between them make up one value, as "F1 90" does, and a comma always ends one. */
function valuesIn(text: string, { name, size = 1 }: Field): string[] {
  return text
    .split(",")
    .filter((part) => part.trim() !== "")
    .flatMap((part) => {
      const words = part.trim().split(/\s+/);
      const bytes = words.filter((word) => ONE_BYTE.test(word));
      if (size === 1 || bytes.length < 2) return words;
      if (bytes.length < words.length || bytes.length % size !== 0)
        throw wrongField(name, `must have ${size} bytes for each value, not ${show(text)}`);
      const digits = bytes.map((byte) => byte.slice(-2));
      return Array.from({ length: bytes.length / size }, (_, index) =>
        digits.slice(index * size, (index + 1) * size).join(""),
      );
    });
}

function bytesOfField(field: Field, given: unknown): Uint8Array {
  const { name, size, most = 1 } = field;
  const value = given ?? field.usual ?? (field.isOptional ? [] : undefined);
  if (value === undefined)
    throw invalidRequest(`${name} is missing from the request`, {
      field: [name],
      cause: "must be given",
      isMissing: true,
    });
  if (size === undefined) {
    const bytes = toUint8Array(value, (cause) => wrongField(name, cause));
    if (bytes.length > 0 || field.isOptional) return bytes;
    throw wrongField(name, "must have at least one byte");
  }
  const items: unknown[] = typeof value === "string" ? valuesIn(value, field) : [value].flat();
  if (items.length < 1 || items.length > most)
    throw wrongField(name, `takes ${most > 1 ? `1 to ${most} values` : "one value"}, not ${items.length}`);
  const digits = items.map((item) => hex(readNumber(field, item), size * 2)).join("");
  return toUint8Array(digits, invalidRequest);
}

function readLength(value: unknown, name: string): number {
  const length = typeof value === "string" ? Number(value) : value;
  if (isWholeNumber(length, 1, 0xffff)) return length;
  throw invalidRequest(`${name} must be a number of bytes, not ${show(value)}`);
}

function readLengths(value: unknown = {}): Map<number, number> {
  if (!isRecord(value))
    throw invalidRequest(`lengths must be an object such as { "F190": 17 }, not ${show(value)}`);
  const did: Field = { name: "Each key of lengths", size: 2 };
  const entries = Object.entries(value);
  return new Map(
    entries.map(([key, length]) => [readNumber(did, key), readLength(length, `lengths.${key}`)]),
  );
}

/** The name under which the answer to these bytes is read. */
function serviceOf(bytes: Uint8Array): string {
  const [code, subFunction = 0] = bytes;
  if (code === 0x27) return subFunction % 2 === 1 ? "requestSeed" : "sendKey";
  const fits = ({ head: [first, second] }: Service): boolean =>
    first === code && (second === undefined || second === (subFunction & ~SUPPRESS));
  return SERVICES.find(fits)?.name ?? "raw";
}

function joined(parts: readonly ArrayLike<number>[]): Uint8Array {
  const bytes = new Uint8Array(parts.reduce((total, part) => total + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    bytes.set(part, offset);
    offset += part.length;
  }
  return bytes;
}

function fromFields(input: Fields): ParsedRequest {
  const given = Object.entries(input).filter(([, value]) => value != null && value !== "");
  const spelt: Fields = Object.fromEntries(
    given.map(([key, value]) => [OTHER_SPELLINGS.get(key) ?? key, value]),
  );
  const short = typeof spelt.service === "string" && !("pid" in spelt) && SHORT_FORMS.get(spelt.service);
  const fields = { ...spelt, ...short };
  const service = findService(fields);
  const parts = service.fields.map((field) => bytesOfField(field, fields[field.name]));
  const bytes = joined([service.head, ...parts]);
  const [code = 0, level = 0] = bytes;
  if (code & POSITIVE) throw invalidRequest(`${hex(code, 2)} begins an answer, and not a request`);
  if (service.name === "requestSeed" && level % 2 === 0)
    throw wrongField("level", `must be odd, not ${level}`);
  if (service.name === "sendKey") bytes[1] = level + (level % 2);
  if (![undefined, true, false].includes(fields.suppress as boolean))
    throw invalidRequest(`suppress must be true or false, not ${show(fields.suppress)}`);
  if (fields.suppress) bytes[1] = (bytes[1] ?? 0) | SUPPRESS;
  return {
    service: service.name === "raw" ? serviceOf(bytes) : service.name,
    bytes,
    lengths: readLengths(fields.lengths),
    recordLength:
      fields.recordLength === undefined ? undefined : readLength(fields.recordLength, "recordLength"),
    isChained: service.name === "supportedPids",
  };
}

/** Reads named fields, the name of a service or value, bytes, or hex text. */
export function parseRequest(input: unknown): ParsedRequest {
  if (isValueMap(input)) return fromFields(input);
  const isName = typeof input === "string" && /^\s*[a-z]\w*\s*$/i.test(input) && /[g-z]/i.test(input);
  return fromFields(isName ? { service: input.trim() } : { service: "raw", data: input });
}

export function toDiagnosticRequest(input: unknown): DiagnosticRequest {
  return withBuffer(parseRequest(input));
}

export function withBuffer(request: ParsedRequest): DiagnosticRequest {
  return { ...request, bytes: Buffer.from(request.bytes) };
}
