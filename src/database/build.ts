import { CanError } from "../base/errors";
import { annotate, type Scope } from "./formats/dbc/annotate";
import { declaresJ1939, longNameOf } from "./formats/dbc/attributes";
import type { Database, NodeDescription, ParseOptions } from "./database";
import { canonicalId, draftMessage, type MessageDraft } from "./formats/dbc/drafts";
import { finishMessage, takeLongName } from "./formats/dbc/finish-message";
import { foreignFormatOf } from "./foreign-formats";
import { DATABASE_FORMATS } from "./formats";
import { warnOfWrongEncoding } from "./likely-encoding";
import { MessageList } from "./merge";
import { parseStatements } from "./formats/dbc/parser";
import { Source } from "./source";
import type { DbcFile } from "./formats/dbc/statements";
import { toText } from "./text";

export interface NamedText {
  file: string | undefined;
  /** As `toText` gives it. */
  text: string;
}

type Shared = Pick<Scope, "network" | "nodes" | "allMessages">;

/** Reads a database in any of the formats, from its text or bytes. */
export function parseDbc(input: string | Uint8Array, options: ParseOptions = {}): Database {
  return buildDatabase([{ file: options.file, text: toText(input, options) }], options);
}

/** About the bytes that one step of the work on a message takes. */
function costOf(signals: number): number {
  return 1000 + signals * 200;
}

/** Merges the texts in order. */
export function buildDatabase(texts: readonly NamedText[], options: ParseOptions): Database {
  const sources = texts.map(({ text, file }) => new Source(text, file));
  const list = new MessageList();
  const shared: Shared = { network: {}, nodes: new Map<string, NodeDescription>(), allMessages: new Map() };
  const scopes: Scope[] = [];
  const buses = new Set<string>();
  for (const source of sources) {
    const format = DATABASE_FORMATS.find((each) => each.recognises(source.text));
    const foreign = format ? undefined : foreignFormatOf(source.text);
    if (foreign) throw new CanError("CAN_DBC_INVALID", `${source.title} is not a DBC file: it is ${foreign}`);
    warnOfWrongEncoding(source);
    if (!format) {
      scopes.push(addDefinitions(parseStatements(source), list, shared));
      continue;
    }
    const content = format.read(source, options);
    list.startFile(source, content.uniqueId);
    for (const { message, offset } of content.messages) list.add(message, source, offset);
    for (const node of content.nodes ?? [])
      if (!shared.nodes.has(node.name)) shared.nodes.set(node.name, node);
    for (const bus of content.buses ?? []) buses.add(bus);
  }

  const { network, nodes } = shared;
  scopes.forEach(annotate);
  for (const node of nodes.values()) takeLongName(node, longNameOf(node, "SystemNodeLongSymbol"));
  for (const { file, ownMessages } of scopes) {
    const context = { nodes, fileIsJ1939: declaresJ1939(file), forcedJ1939: options.j1939 };
    for (const draft of ownMessages.values()) {
      file.source.memory.use(costOf(draft?.signals.size ?? 0));
      if (draft) finishMessage(draft, context);
    }
  }
  return {
    ...(list.uniqueId && { uniqueId: list.uniqueId }),
    messages: list.finish(),
    nodes: [...nodes.values()],
    ...(buses.size > 0 && { buses: [...buses] }),
    ...network,
    warnings: sources.flatMap((source) => source.warnings()),
  };
}

function addDefinitions(file: DbcFile, list: MessageList, shared: Shared): Scope {
  list.startFile(file.source);
  for (const name of file.nodes) if (!shared.nodes.has(name)) shared.nodes.set(name, { name });
  const ownMessages = new Map<number, MessageDraft | null>();
  for (const statement of file.messages) {
    file.source.memory.use(costOf(statement.signals.length));
    const id = canonicalId(statement.id);
    const draft = draftMessage(file, statement);
    if (draft && list.add(draft.message, file.source, draft.offset)) {
      ownMessages.set(id, draft);
      shared.allMessages.set(id, draft);
    } else if (!ownMessages.has(id)) {
      ownMessages.set(id, null);
    }
  }
  return { file, ownMessages, ...shared };
}
