import { CanError } from "../base/errors";
import { annotate, type Scope } from "./formats/dbc/annotate";
import { declaresJ1939, longNameOf } from "./formats/dbc/attributes";
import type { Database, NodeDescription, ParseOptions } from "./database";
import { canonicalId, draftMessage, type MessageDraft } from "./formats/dbc/drafts";
import { finishMessage, takeLongName } from "./formats/dbc/finish-message";
import { foreignFormatOf } from "./foreign-formats";
import { looksLikeJson, readJsonDescriptions } from "./formats/json";
import { MessageList } from "./merge";
import { parseStatements } from "./formats/dbc/parser";
import { Source } from "./source";
import type { DbcFile } from "./formats/dbc/statements";
import { toText, warnOfWrongEncoding } from "./text";

export interface NamedText {
  file: string | undefined;
  /** As `toText` gives it. */
  text: string;
}

type Shared = Pick<Scope, "network" | "nodes" | "allMessages">;

/** Reads a DBC file, or descriptions as JSON, from its text or bytes. */
export function parseDbc(input: string | Uint8Array, options: ParseOptions = {}): Database {
  return buildDatabase([{ file: options.file, text: toText(input, options) }], options);
}

/** Merges the texts in order. */
export function buildDatabase(texts: readonly NamedText[], { j1939 }: ParseOptions): Database {
  const sources = texts.map(({ text, file }) => new Source(text, file));
  const list = new MessageList();
  const shared: Shared = { network: {}, nodes: new Map<string, NodeDescription>(), allMessages: new Map() };
  const scopes: Scope[] = [];
  for (const source of sources) {
    const foreign = foreignFormatOf(source.text);
    if (foreign) throw new CanError("CAN_DBC_INVALID", `${source.title} is not a DBC file: it is ${foreign}`);
    warnOfWrongEncoding(source);
    if (looksLikeJson(source.text)) {
      const { messages, uniqueId } = readJsonDescriptions(source, j1939);
      list.startFile(source, uniqueId);
      for (const message of messages) list.add(message, source, 0);
    } else {
      scopes.push(addDefinitions(parseStatements(source), list, shared));
    }
  }

  const { network, nodes } = shared;
  scopes.forEach(annotate);
  for (const node of nodes.values()) takeLongName(node, longNameOf(node, "SystemNodeLongSymbol"));
  for (const { file, ownMessages } of scopes) {
    const context = { nodes, fileIsJ1939: declaresJ1939(file), forcedJ1939: j1939 };
    for (const draft of ownMessages.values()) if (draft) finishMessage(draft, context);
  }
  return {
    ...(list.uniqueId && { uniqueId: list.uniqueId }),
    messages: list.finish(),
    nodes: [...nodes.values()],
    ...network,
    warnings: sources.flatMap((source) => source.warnings()),
  };
}

function addDefinitions(file: DbcFile, list: MessageList, shared: Shared): Scope {
  list.startFile(file.source);
  for (const name of file.nodes) if (!shared.nodes.has(name)) shared.nodes.set(name, { name });
  const ownMessages = new Map<number, MessageDraft | null>();
  for (const statement of file.messages) {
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
