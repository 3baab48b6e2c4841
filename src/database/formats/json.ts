import { CanError, reworded, show, toError } from "../../base/errors";
import { MAX_STANDARD_ID } from "../../frame/frame";
import { isRecord } from "../../base/records";
import type { Descriptions } from "../../signals/description/description";
import { descriptionsShape } from "../../signals/description/description-shapes";
import { validateDescriptions } from "../../signals/description/validate";
import { reserveMemory } from "../memory";
import type { DatabaseFormat } from "./format";
import { lineCounter, type Source } from "../source";

/** Also behind comments or a Markdown fence, so that the error is about JSON. */
function looksLikeJson(text: string): boolean {
  return /^\s*(?:(?:\/\/|```).*\n\s*){0,50}(?:\[|\{(?!\\rtf))/.test(text);
}

/** Likely causes, by the text just before and from the place where parsing stopped. */
const SYNTAX_HINTS: readonly (readonly [before: RegExp, from: RegExp, cause: string])[] = [
  [/:\s*-?\d+,$/, /^\d/, "a number has a decimal comma; JSON needs a point, as in 0.5"],
  [/,\s*$/, /^[}\]]/, "a comma stands before a closing bracket"],
  [/$/, /^\/[/*]/, "JSON has no comments"],
  [/$/, /^```/, "it has a Markdown fence"],
  [/$/, /^['‘’“”„]/, "JSON needs straight double quotes"],
  [/0$/, /^x/i, 'JSON has no hex numbers; write an id as text, such as "0x123"'],
  [/$/, /^[^\S \t\n]/, "it has a special blank, such as a no-break space"],
  [/$/, /^\s*$/, "it ends too early"],
];

// V8's own message quotes the text, which must not reach someone who may not read the file.
function failedAt(text: string, message: string): number {
  const position = /at position (\d+)/.exec(message)?.[1];
  if (position !== undefined) return Number(position);
  const [, cut, excerpt] =
    /^Unexpected token '[^]+?', (\.\.\.)?"([^]*)"(?:\.\.\.)? is not/.exec(message) ?? [];
  if (excerpt === undefined) return text.length;
  const token = message.charAt("Unexpected token '".length);
  // An excerpt that is cut at its start has ten characters before the token.
  return text.indexOf(excerpt) + (cut ? 10 : excerpt.indexOf(token));
}

/** Parsing is one step, which cannot stop when the heap is full. This is more than V8 takes for any text. */
function bytesNeededFor(text: string): number {
  let bytes = text.length * 2;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === "{" || character === "[") bytes += 80;
    else if (character === ":" || character === ",") bytes += 24;
  }
  return bytes;
}

function parseJson({ text, title }: Source): unknown {
  reserveMemory(bytesNeededFor(text), title);
  try {
    return JSON.parse(text);
  } catch (thrown) {
    const at = Math.max(0, failedAt(text, toError(thrown).message));
    const before = text.slice(Math.max(0, at - 80), at);
    const from = text.slice(at, at + 80);
    const cause = SYNTAX_HINTS.find(([first, second]) => first.test(before) && second.test(from))?.[2];
    const place = `line ${lineCounter(text)(at)}`;
    throw new CanError(
      "CAN_DBC_INVALID",
      `${title} is not valid JSON at ${place}${cause ? `: ${cause}` : ""}`,
    );
  }
}

/** Validation quotes what it refuses, so other JSON must not get that far. */
function isMeantAsDescriptions(json: unknown): json is { messages: unknown[] } {
  if (!isRecord(json) || !Array.isArray(json.messages)) return false;
  if (json.messages.length === 0) return descriptionsShape(json) === undefined;
  return json.messages.some(
    (message) => isRecord(message) && ("signals" in message || ("id" in message && "size" in message)),
  );
}

/** `forcedJ1939` is the user's setting, which goes before what the messages say. */
function readJsonDescriptions(source: Source, forcedJ1939: boolean | undefined): Descriptions {
  const json = parseJson(source);
  if (!isMeantAsDescriptions(json)) {
    const cause = 'it has no list of "messages" with "name", "id", "size" and "signals"';
    throw new CanError("CAN_DBC_INVALID", `${source.title} is JSON, but not descriptions: ${cause}`);
  }
  for (const message of json.messages) {
    if (!isRecord(message)) continue;
    if (typeof message.id === "string" && /^0x[0-9a-f]{1,8}$/i.test(message.id))
      message.id = Number(message.id);
    const isExtended =
      typeof message.ext === "boolean"
        ? message.ext
        : typeof message.id === "number" && message.id > MAX_STANDARD_ID;
    if (forcedJ1939 !== undefined && isExtended) message.j1939 = forcedJ1939;
  }
  return checked(json, source);
}

function checked(json: unknown, source: Source): Descriptions {
  try {
    validateDescriptions(json);
  } catch (thrown) {
    const { file } = source;
    if (!(thrown instanceof CanError) || file === undefined) throw thrown;
    throw reworded(thrown, (text) => `${file}: ${text}`);
  }
  for (const message of json.messages) {
    for (const { name, factor, scaling } of message.signals) {
      if (factor !== 0 && scaling !== 0) continue;
      source.warn(
        0,
        `Signal ${show(name)} of ${show(message.name)} has a factor or scaling of 0, which is taken as none`,
      );
    }
  }
  return json;
}

export const jsonFormat: DatabaseFormat = {
  recognises: looksLikeJson,
  read(source, { j1939 }) {
    const { messages, uniqueId } = readJsonDescriptions(source, j1939);
    return { messages: messages.map((message) => ({ message, offset: 0 })), uniqueId };
  },
};
