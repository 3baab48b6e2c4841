import { show } from "../../../base/errors";
import type { Source } from "../../source";
import type { DatabaseFormat } from "../format";
import { type Block, type Definitions, MessageReader } from "./messages";
import { addEnum, fieldsOf, readSignal } from "./signals";
import { readStatements, type Statement, unquoted } from "./statements";
import { orUnusable } from "../unusable";

/** The symbol files of PEAK's PCAN tools, versions 5 and 6. */

const MESSAGE_SECTIONS = ["SEND", "RECEIVE", "SENDRECEIVE"];
const INSPECTED_CHARACTERS = 65_536;

/** Sorts the statements into those that define signals for any message, and the blocks of messages. */
function sortStatements(
  statements: readonly Statement[],
  source: Source,
): { shared: Statement[]; blocks: Block[] } {
  const shared: Statement[] = [];
  const blocks: Block[] = [];
  let section = "";
  let block: Block | undefined;
  for (const statement of statements) {
    const { key, value, offset } = statement;
    if (key === "formatversion" && !/^[56]\b/.test(value))
      source.warn(offset, `The file has the version ${show(value)}, and is read as if it were 6.0`);
    if (key === "{") {
      section = value.toUpperCase();
      block = undefined;
      if (![...MESSAGE_SECTIONS, "ENUMS", "SIGNALS"].includes(section))
        source.warn(offset, `The section ${show(value)} is left out`);
    } else if (key === "[" || key === "[?") {
      // What follows a broken name must not end up in the message before it.
      block = { head: statement, statements: [] };
      if (key === "[" && ["", "ENUMS", "SIGNALS", ...MESSAGE_SECTIONS].includes(section)) blocks.push(block);
    } else if (block) {
      block.statements.push(statement);
    } else if (key === "sig") {
      shared.push(statement);
    }
  }
  return { shared, blocks };
}

/** A block with the name of an earlier one is another branch of it, unless it has another id. */
function groupBranches(blocks: readonly Block[]): [Block, ...Block[]][] {
  const groups = new Map<string, [Block, ...Block[]]>();
  const lastIds = new Map<string, string>();
  for (const block of blocks) {
    const name = block.head.value;
    const stated = block.statements
      .find(({ key }) => key === "id")
      ?.value.toUpperCase()
      .replace(/^0+(?=\w\w)/, "");
    const id = stated ?? lastIds.get(name) ?? "";
    lastIds.set(name, id);
    const group = groups.get(`${id} ${name}`);
    if (group) group.push(block);
    else groups.set(`${id} ${name}`, [block]);
  }
  return [...groups.values()];
}

export const symFormat: DatabaseFormat = {
  recognises: (text) =>
    /^(?:[ \t]*(?:\/\/.*)?\n)*[ \t]*FormatVersion\s*=/i.test(text.trimStart().slice(0, INSPECTED_CHARACTERS)),
  read(source, { j1939 }) {
    const statements = readStatements(source);
    const definitions: Definitions = { source, enums: new Map(), signals: new Map(), j1939 };
    for (const statement of statements)
      if (statement.key === "enum") addEnum(definitions.enums, statement, source);
    const { shared, blocks } = sortStatements(statements, source);
    for (const statement of shared) {
      source.memory.use(1000);
      const [name = "", type = "", ...words] = fieldsOf(statement);
      const length = /^\d/.test(words[0] ?? "") ? words.shift() : undefined;
      const signal = orUnusable(() =>
        readSignal([name, unquoted(type)], length, words, statement, definitions.enums),
      );
      definitions.signals.set(name, signal);
    }
    return {
      messages: groupBranches(blocks).flatMap((group) => new MessageReader(group, definitions).read()),
    };
  },
};
