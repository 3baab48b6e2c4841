import type * as Sax from "sax";
import { CanError } from "../../base/errors";
import { pick } from "../../base/records";
import { lineCounter, type Source } from "../source";

const CHUNK = 16_384;
const MOST_DEPTH = 200;
const MOST_ATTRIBUTES = 1000;
const LONGEST_TEXT = 65_536;
const ELEMENT_BYTES = 200;
const NO_CHILDREN: XmlElement[] = [];

/** Tags are without their namespace prefix. */
export class XmlElement {
  /** Its own, or that of the child that `XmlChoice` calls its name. */
  text = "";
  children = NO_CHILDREN;

  constructor(
    readonly tag: string,
    public parent: XmlElement | undefined,
    readonly offset: number,
    readonly attributes: Record<string, string | undefined> | undefined,
  ) {}

  all(tag: string): XmlElement[] {
    return this.children.filter((child) => child.tag === tag);
  }

  /** The first child with one of these tags. */
  child(...tags: string[]): XmlElement | undefined {
    return this.children.find(({ tag }) => tags.includes(tag));
  }

  /** The elements with this tag at any depth, but not those inside them. */
  below(tag: string, found: XmlElement[] = []): XmlElement[] {
    for (const child of this.children) {
      if (child.tag === tag) found.push(child);
      else child.below(tag, found);
    }
    return found;
  }

  first(tag: string): XmlElement | undefined {
    return this.below(tag)[0];
  }
}

/** The tag of the document's outermost element, if the text starts as XML does. */
export function rootTagOf(text: string): string | undefined {
  const markup = /\s*(?:(<!--)|<[?!][^<>]*>?|\]\s*>|<(?:[\w.-]+:)?([\w.-]+))/y;
  for (let match = markup.exec(text); match; match = markup.exec(text)) {
    if (match[2] !== undefined) return match[2];
    if (!match[1]) continue;
    const end = text.indexOf("-->", markup.lastIndex);
    if (end < 0) break;
    markup.lastIndex = end + 3;
  }
  return undefined;
}

/** The stretches of the text between its comments. The parser would gather each comment, however long. */
function* outsideComments(text: string): Generator<[from: number, to: number]> {
  const opening = /<!--|<!\[CDATA\[/g;
  let from = 0;
  for (let match = opening.exec(text); match; match = opening.exec(text)) {
    const isComment = match[0] === "<!--";
    const end = text.indexOf(isComment ? "-->" : "]]>", opening.lastIndex);
    if (end < 0) break;
    opening.lastIndex = end + 3;
    if (!isComment) continue;
    yield [from, match.index];
    from = end + 3;
  }
  yield [from, text.length];
}

export interface XmlChoice {
  /** False passes over the element and all that is in it, so that it takes no memory. */
  keeps(tag: string, parent: XmlElement): boolean;
  /** The text of a child with this tag becomes that of its parent. With the next, it spares a large file's memory. */
  nameTag?: string;
  /** Elements with such a tag give way to their children. */
  wrappers?: RegExp;
  /** Without it, all are kept. */
  attributes?: readonly string[];
}

function chosen(all: Record<string, string>, names: readonly string[] | undefined): XmlElement["attributes"] {
  if (!names) return all;
  return names.some((name) => name in all) ? pick(all, names) : undefined;
}

/** Makes a closed element as small as it can be, and returns its parent. */
function finish(element: XmlElement, { nameTag, wrappers }: XmlChoice): XmlElement | undefined {
  const { parent, children, tag } = element;
  element.text = element.text.trim();
  // An array that has grown has room to spare.
  element.children = children.length === 0 ? NO_CHILDREN : children.slice();
  if (!parent || (tag !== nameTag && !wrappers?.test(tag))) return parent;
  parent.children.pop();
  if (tag === nameTag) parent.text = element.text;
  for (const child of children) parent.children.push(Object.assign(child, { parent }));
  return parent;
}

/** Streams the text through the parser, and builds only the chosen part. Entities that it defines are never expanded. */
export function readXml(source: Source, choice: XmlChoice): XmlElement {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- only users of XML pay for loading it
  const sax = require("sax") as typeof Sax;
  const parser = sax.parser(true, { position: true, strictEntities: true } as Sax.SAXOptions);
  const document = new XmlElement("", undefined, 0, undefined);
  const tags = new Map<string, string>();
  let current = document;
  let depth = 0;
  let skippedDepth = 0;
  let shift = 0;
  const fail = (cause: string): never => {
    const line = lineCounter(source.text)(parser.position + shift - 1);
    throw new CanError("CAN_DBC_INVALID", `${source.title} is not valid XML at line ${line}: ${cause}`);
  };

  parser.onerror = ({ message }): void => {
    // Its text can go on to quote the file, which must not reach someone who may not read that.
    const cause = (message.split(/[\n:]/, 1)[0] ?? "").toLowerCase();
    if (cause.includes("entity") && source.text.includes("<!ENTITY"))
      fail("it uses an entity that it defines itself, and those are never expanded");
    fail(/unclosed root|unexpected end/.test(cause) ? "it ends too early" : cause);
  };
  let attributeCount = 0;
  parser.onattribute = (): void => {
    if (++attributeCount > MOST_ATTRIBUTES) fail(`an element has more than ${MOST_ATTRIBUTES} attributes`);
  };
  parser.onopentag = ({ name, attributes }): void => {
    attributeCount = 0;
    source.memory.use(ELEMENT_BYTES);
    if (++depth > MOST_DEPTH) fail(`it is nested more than ${MOST_DEPTH} deep`);
    if (skippedDepth > 0) return;
    const tag = tags.get(name) ?? name.slice(name.indexOf(":") + 1);
    tags.set(name, tag);
    if (current === document && document.children.length > 0) fail("it has a second root element");
    if (current !== document && !choice.keeps(tag, current)) return void (skippedDepth = depth);
    const kept = chosen(attributes as Record<string, string>, choice.attributes);
    const element = new XmlElement(tag, current, parser.startTagPosition + shift - 1, kept);
    if (current.children === NO_CHILDREN) current.children = [element];
    else current.children.push(element);
    current = element;
  };
  parser.onclosetag = (): void => {
    if (skippedDepth === 0) current = finish(current, choice) ?? document;
    if (skippedDepth === depth--) skippedDepth = 0;
  };
  parser.ontext = parser.oncdata = (text): void => {
    if (
      skippedDepth === 0 &&
      current.text.length < LONGEST_TEXT &&
      (current.text !== "" || text.trim() !== "")
    )
      current.text += text;
  };

  for (const [from, to] of outsideComments(source.text)) {
    shift = from - parser.position;
    for (let at = from; at < to; at += CHUNK) {
      source.memory.use(Math.min(CHUNK, to - at) * 8);
      parser.write(source.text.slice(at, Math.min(at + CHUNK, to)));
    }
  }
  parser.close();
  return document.children[0] ?? fail("it has no element");
}
