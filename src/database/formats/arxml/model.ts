import { show } from "../../../base/errors";
import type { Source } from "../../source";
import { numberIn } from "../numbers";
import { readXml, type XmlElement } from "../xml";
import { unusable } from "../unusable";

/** Of the things in a package. A maker's file has much else, such as software components. */
const NEEDED =
  /^(?:.*-CLUSTER|(?:CAN-)?FRAME|.*-PDU|I-SIGNAL|SYSTEM-SIGNAL|COMPU-METHOD|DATA-CONSTR|UNIT|SW-BASE-TYPE|CONSTANT-SPECIFICATION|(?:INTEGER|REAL|BOOLEAN)-TYPE|ECU-INSTANCE|(?:I-SIGNAL-)?I-PDU-GROUP|ECUC-MODULE-CONFIGURATION-VALUES)$/;
const NEVER_NEEDED = new Set(
  `ADMIN-DATA LONG-NAME INTRODUCTION ANNOTATIONS VARIATION-POINT I-SIGNAL-TRIGGERINGS I-SIGNAL-PORT SIGNAL-PORT
  COMM-CONTROLLERS TRANSMISSION-MODE-CONDITIONS TRANSMISSION-MODE-FALSE-TIMING INVALID-VALUE COMPU-PHYS-TO-INTERNAL
  TRANSFER-PROPERTY DATA-TYPE-POLICY DYNAMIC-LENGTH I-PDU-PORT-REFS COMM-CONNECTORS TIME-OFFSET EVENT-CONTROLLED-TIMING
  TRANSFORMATION-I-SIGNAL-PROPSS ETHERNET-CLUSTER-VARIANTS FLEXRAY-CLUSTER-VARIANTS LIN-CLUSTER-VARIANTS`.split(
    /\s+/,
  ),
);
const PATH_BYTES = 200;

/** For an element that has a SHORT-NAME. */
export function nameOf(element: XmlElement | undefined): string {
  return element?.text ?? "";
}

/** AUTOSAR also has octal numbers, and truth values where a number is meant. */
export function plainNumber(text: string | undefined): string | undefined {
  if (text === "true" || text === "false") return text === "true" ? "1" : "0";
  return text && /^0[0-7]{1,22}$/.test(text) ? String(BigInt(`0o${text}`)) : text;
}

export function numberOf(element: XmlElement | undefined): number | undefined {
  return numberIn(plainNumber(element?.text), element?.tag ?? "");
}

export function requiredNumber(parent: XmlElement, tag: string): number {
  const number = numberOf(parent.child(tag));
  if (number === undefined) throw unusable(`it has no ${tag}`);
  return number;
}

/** In English, or else in its first language. */
export function descriptionOf(element: XmlElement | undefined): string | undefined {
  const texts = element?.child("DESC")?.children ?? [];
  return (texts.find(({ attributes }) => attributes?.L === "EN") ?? texts[0])?.text || undefined;
}

function areSame(a: XmlElement, b: XmlElement | undefined): boolean {
  if (a === b) return true;
  const withoutProse = ({ children }: XmlElement): XmlElement[] =>
    children.filter(({ tag }) => tag !== "DESC");
  const first = withoutProse(a);
  const second = b ? withoutProse(b) : [];
  return (
    a.tag === b?.tag &&
    a.text === b.text &&
    first.length === second.length &&
    first.every((each, index) => areSame(each, second[index]))
  );
}

/** The elements of an ARXML file, and the references between them. */
export class Model {
  /** What the packages hold. */
  readonly elements: XmlElement[] = [];
  /** The packages hold something that is not needed. */
  hasOtherElements = false;
  private readonly byPath = new Map<string, XmlElement>();
  /** Converters can write two things under one path. A reference to it could mean either. */
  private readonly ambiguous = new Set<XmlElement>();

  constructor(readonly source: Source) {
    const root = readXml(source, {
      keeps: (tag, parent) => {
        const isKept =
          parent.tag === "ELEMENTS" && parent.parent?.tag === "AR-PACKAGE"
            ? NEEDED.test(tag)
            : !NEVER_NEEDED.has(tag);
        this.hasOtherElements ||= !isKept && parent.tag === "ELEMENTS";
        return isKept;
      },
      nameTag: "SHORT-NAME",
      wrappers: /-(?:VARIANTS|CONDITIONAL)$/,
      attributes: ["BASE", "L", "INTERVAL-TYPE"],
    });
    this.index(root, "");
  }

  private index(element: XmlElement, parentPath: string): void {
    // Nothing that is read refers to mappings, and they are many.
    if (
      element.tag.endsWith("-MAPPING") ||
      (element.children.length === 0 && element.parent?.tag !== "ELEMENTS")
    )
      return;
    const name = nameOf(element);
    const path = name === "" ? parentPath : `${parentPath}/${name}`;
    if (name !== "") this.source.memory.use(PATH_BYTES + path.length * 2);
    const earlier = name === "" ? element : this.byPath.get(path);
    if (!earlier) this.byPath.set(path, element);
    else if (element.tag !== "AR-PACKAGE" && !areSame(earlier, element)) this.ambiguous.add(earlier);
    if (element.parent?.tag === "ELEMENTS") this.elements.push(element);
    for (const child of element.children) this.index(child, path);
  }

  pathOf(element: XmlElement | undefined): string {
    const name = nameOf(element);
    return element ? this.pathOf(element.parent) + (name && `/${name}`) : "";
  }

  /** Undefined if there is no reference, or it leads nowhere. */
  find(reference: XmlElement | undefined): XmlElement | undefined {
    if (!reference) return undefined;
    const { text } = reference;
    return this.byPath.get(text.startsWith("/") ? text : `${this.baseOf(reference)}/${text}`);
  }

  /** Undefined if there is no reference. Throws if it leads nowhere, or to several things. */
  follow(reference: XmlElement | undefined): XmlElement | undefined {
    const target = this.find(reference);
    if (reference && !target)
      throw unusable(`its ${reference.tag} leads to ${show(reference.text)}, which is not in this file`);
    if (target && this.ambiguous.has(target))
      throw unusable(`the file defines ${show(reference?.text)} more than once, in different ways`);
    return target;
  }

  /** A relative reference starts at a package that one of the packages around it names. */
  private baseOf(reference: XmlElement): string {
    const label = reference.attributes?.BASE;
    for (let outer = reference.parent; outer; outer = outer.parent) {
      const bases = outer.tag === "AR-PACKAGE" ? (outer.child("REFERENCE-BASES")?.children ?? []) : [];
      const base = bases.find((each) =>
        label === undefined ? isTrue(each.child("IS-DEFAULT")) : each.child("SHORT-LABEL")?.text === label,
      );
      if (base)
        return isTrue(base.child("BASE-IS-THIS-PACKAGE"))
          ? this.pathOf(outer)
          : (base.child("PACKAGE-REF")?.text ?? "");
    }
    return "";
  }
}

export function isTrue(element: XmlElement | undefined): boolean {
  return plainNumber(element?.text) === "1";
}
