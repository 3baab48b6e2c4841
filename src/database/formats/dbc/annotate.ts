import { show } from "../../../base/errors";
import { setOwn } from "../../../base/records";
import type { Attributes, RawRange } from "../../../signals/description/description";
import type { Database, NodeDescription } from "../../database";
import { canonicalId, leaveOut, type MessageDraft, type SignalDraft } from "./drafts";
import type { Annotation, AttributeValue, DbcFile, Target } from "./statements";

/** What the statements of one file can refer to. */
export interface Scope {
  file: DbcFile;
  network: Pick<Database, "comment" | "attributes">;
  nodes: Map<string, NodeDescription>;
  /** The file's own messages by canonical id; null for one that was left out. */
  ownMessages: Map<number, MessageDraft | null>;
  /** Those of all files, so that one file can add labels or comments to another. */
  allMessages: Map<number, MessageDraft>;
}

interface Found {
  described: { comment?: string; attributes?: Attributes };
  message?: MessageDraft;
  signal?: SignalDraft;
}

/** Text says what is missing. Undefined is for things that a warning has already left out. */
function find(scope: Scope, target: Target): Found | string | undefined {
  if (target.kind === "network") return { described: scope.network };
  if (target.kind === "node") {
    const node = scope.nodes.get(target.name);
    return node ? { described: node } : `there is no node ${show(target.name)}`;
  }
  const id = canonicalId(target.id);
  const own = scope.ownMessages.get(id);
  if (own === null) return undefined;
  const message = own ?? scope.allMessages.get(id);
  if (!message) return `there is no message with the id ${target.id}`;
  if (target.kind === "message") return { described: message.message, message };
  const signal = message.signals.get(target.name);
  return signal
    ? { described: signal.signal, message, signal }
    : `${show(message.message.name)} has no signal ${show(target.name)}`;
}

/** An ENUM's value is written as an index, or as the choice itself. */
export function resolveChoice(choices: string[] | undefined, value: AttributeValue): AttributeValue {
  return typeof value === "number" ? (choices?.[value] ?? value) : value;
}

/** Applies the file's comments, attributes, labels, value types, multiplex ranges and transmitters. */
export function annotate(scope: Scope): void {
  const { file } = scope;
  let target: Target | undefined;
  let found: Found | string | undefined;
  for (const annotation of file.annotations) {
    file.source.memory.use(100);
    if (annotation.target !== target) found = find(scope, (target = annotation.target));
    const problem = typeof found === "object" ? apply(file, annotation, found) : found;
    if (problem !== undefined)
      file.source.warn(annotation.offset, `${annotation.keyword} is left out: ${problem}`);
  }
}

function apply(
  file: DbcFile,
  annotation: Annotation,
  { described, message, signal }: Found,
): string | undefined {
  switch (annotation.keyword) {
    case "CM_": {
      const earlier = annotation.target.kind === "network" ? described.comment : undefined;
      described.comment = earlier === undefined ? annotation.text : `${earlier}\n${annotation.text}`;
      break;
    }
    case "BA_": {
      const { name, value } = annotation;
      const choices = file.attributeEnums.get(name) ?? message?.file.attributeEnums.get(name);
      setOwn((described.attributes ??= {}), name, resolveChoice(choices, value));
      break;
    }
    case "BO_TX_BU_":
      if (message) message.message.transmitters = annotation.transmitters;
      break;
    case "VAL_": {
      const { labelsOrTable } = annotation;
      const labels = typeof labelsOrTable === "string" ? file.valueTables.get(labelsOrTable) : labelsOrTable;
      if (!labels) return `there is no value table ${show(labelsOrTable)}`;
      if (signal) signal.signal.labels = labels;
      break;
    }
    case "SIG_VALTYPE_":
      if (message && signal) applyValueType(message, signal, annotation.valueType);
      break;
    case "SG_MUL_VAL_":
      if (signal) addRanges(signal, annotation.selector, annotation.ranges);
  }
  return undefined;
}

const FLOATING_TYPES = new Map([
  [1, { format: "float", bitLength: 32 } as const],
  [2, { format: "double", bitLength: 64 } as const],
]);

// Read as an integer, such a signal would give wrong values, so it is left out.
function applyValueType(message: MessageDraft, draft: SignalDraft, valueType: number): void {
  if (valueType === 0) return;
  const type = FLOATING_TYPES.get(valueType);
  const { bitLength } = draft.signal;
  if (!type) leaveOut(message, draft, `its SIG_VALTYPE_ ${valueType} is a dialect that is not understood`);
  else if (type.bitLength === bitLength) draft.signal.format = type.format;
  else
    leaveOut(
      message,
      draft,
      `SIG_VALTYPE_ makes it a ${type.format}, which has ${type.bitLength} bits, not ${bitLength}`,
    );
}

function addRanges(signal: SignalDraft, selector: string, ranges: RawRange[]): void {
  const earlier = (signal.selectors ??= new Map<string, RawRange[]>()).get(selector);
  if (earlier) for (const range of ranges) earlier.push(range);
  else signal.selectors.set(selector, ranges);
}
