import { CanError, show } from "../../base/errors";
import type { SignalDescription, SignalFormat } from "../../signals/description/description";
import { maskOf, piecesOf, signalField } from "../../signals/plan/field";
import type { Source } from "../source";
import { chooseBus, type DatabaseFormat, type Placed } from "./format";
import { addLabels, MessageBuilder } from "./message-builder";
import { boundIn, numberIn, rawIn, requiredNumberIn, startBitOf } from "./numbers";
import { readXml, rootTagOf, type XmlElement } from "./xml";
import { orUnusable, unusable } from "./unusable";

/** Kayak's KCD, which the socketcan package reads too. */

const FORMATS = new Map<string, SignalFormat>([
  ["unsigned", "unsigned"],
  ["signed", "signed"],
  ["single", "float"],
  ["double", "double"],
]);

const isTrue = (text: string | undefined): boolean => /^\s*(?:true|1)\s*$/i.test(text ?? "");

/** Throws for any other value, which must not pass for the first. */
function isSecond(text: string | undefined, what: string, [first, second]: [string, string]): boolean {
  const word = text?.trim().toLowerCase() ?? first;
  if (word !== first && word !== second)
    throw unusable(`its ${what} ${show(text)} is neither ${first} nor ${second}`);
  return word === second;
}

class MessageReader {
  private readonly builder: MessageBuilder;

  constructor(
    private readonly source: Source,
    private readonly element: XmlElement,
    private readonly nodes: ReadonlyMap<string | undefined, string | undefined>,
  ) {
    this.builder = new MessageBuilder(source, element.attributes?.name ?? "", element.offset);
  }

  read(j1939: boolean | undefined): Placed | undefined {
    const placed = orUnusable(() => this.readWhole(j1939));
    if (placed instanceof CanError) this.builder.warn(`is left out: ${placed.message}`);
    else if (placed) this.warnOfBitNumbering(placed.message.signals);
    return placed instanceof CanError ? undefined : placed;
  }

  private readWhole(j1939: boolean | undefined): Placed | undefined {
    const { element, builder } = this;
    const { id, length = "auto", format, interval, fd, bitrateswitch } = element.attributes ?? {};
    for (const child of element.children)
      if (child.tag === "Signal" || child.tag === "Multiplex") this.add(child);
    const transmitters = this.nodesIn(element.child("Producer"));
    const header = {
      id: requiredNumberIn(id, "id"),
      ext: isSecond(format, "format", ["standard", "extended"]),
      size: length === "auto" ? builder.leastSize : requiredNumberIn(length, "length"),
      fd: isTrue(fd) || isTrue(bitrateswitch),
      brs: isTrue(bitrateswitch),
      cycleTime: numberIn(interval, "interval") || undefined,
      transmitter: transmitters[0],
      transmitters: transmitters.length > 1 ? transmitters : undefined,
      comment: element.child("Notes")?.text,
    };
    return builder.finish(header, j1939);
  }

  /** A reference to a node that does not exist is common, and harmless. */
  private nodesIn(list: XmlElement | undefined): string[] {
    return list?.all("NodeRef").flatMap(({ attributes }) => this.nodes.get(attributes?.id) ?? []) ?? [];
  }

  private add(element: XmlElement, group?: { selector: string; count: string | undefined }): void {
    const name = element.attributes?.name ?? "";
    const signal = orUnusable((): SignalDescription => {
      const page = group && requiredNumberIn(group.count, "MuxGroup's count");
      const multiplex =
        group && page !== undefined
          ? { multiplex: { [group.selector]: [[page, page] as [number, number]] } }
          : {};
      return { name, ...this.readSignal(element), ...multiplex };
    });
    if (signal instanceof CanError)
      this.builder.warnOfSignal(name, `is left out: ${signal.message}`, element.offset);
    else this.builder.add(signal, element.offset);
    for (const { attributes, children } of element.all("MuxGroup"))
      for (const child of children)
        if (child.tag === "Signal" || child.tag === "Multiplex")
          this.add(child, { selector: name, count: attributes?.count });
  }

  private readSignal(element: XmlElement): Omit<SignalDescription, "name"> {
    // The schema has the wrong spelling, and people who write by hand the right one.
    const { offset, length, endianness, endianess = endianness } = element.attributes ?? {};
    const { type = "unsigned", slope, intercept, unit, min, max } = element.child("Value")?.attributes ?? {};
    const format = FORMATS.get(type.trim().toLowerCase());
    const isBig = isSecond(endianess, "endianess", ["little", "big"]);
    if (!format) throw unusable(`its type ${show(type)} is not known`);
    return {
      startBit: startBitOf(requiredNumberIn(offset, "offset"), isBig),
      bitLength: numberIn(length, "length") ?? 1,
      endian: isBig ? "big" : "little",
      format,
      factor: numberIn(slope, "slope") ?? 1,
      offset: numberIn(intercept, "intercept") ?? 0,
      min: boundIn(min, "min"),
      max: boundIn(max, "max"),
      unit,
      labels: this.readLabels(element),
      receivers: this.nodesIn(element.child("Consumer")),
      comment: element.child("Notes")?.text,
    };
  }

  private readLabels(signal: XmlElement): Record<string, string> {
    const labels: Record<string, string> = {};
    for (const { attributes = {}, offset } of signal.child("LabelSet")?.children ?? []) {
      const { name = "", value, from = value, to = value } = attributes;
      if (
        orUnusable(() => addLabels(labels, [rawIn(from, "value"), rawIn(to, "value")], name, this.source)) ===
        true
      )
        continue;
      const cause = `loses its label ${show(name)}, whose values are too many or cannot be read`;
      this.builder.warnOfSignal(signal.attributes?.name ?? "", cause, offset);
    }
    return labels;
  }

  /** Some converters write a big-endian signal's lowest bit. Nothing marks such a file, but its signals collide. */
  private warnOfBitNumbering(signals: readonly SignalDescription[]): void {
    if (!signals.some(({ endian }) => endian === "big")) return;
    const used = new Map<string, number>();
    const collides = (signal: SignalDescription): boolean => {
      const page = JSON.stringify(signal.multiplex) as string | undefined;
      return piecesOf(signalField(signal)).some((piece) => {
        const always = `${piece.byte} undefined`;
        const onPage = `${piece.byte} ${page}`;
        const isTaken = (((used.get(always) ?? 0) | (used.get(onPage) ?? 0)) & maskOf(piece)) !== 0;
        used.set(onPage, (used.get(onPage) ?? 0) | maskOf(piece));
        return isTaken;
      });
    };
    const unconditionalFirst = signals.toSorted((a, b) => Number(!!a.multiplex) - Number(!!b.multiplex));
    if (!unconditionalFirst.some((signal) => (signal.pastEnd && signal.endian === "big") || collides(signal)))
      return;
    this.builder.warn(
      "has big-endian signals that overlap or pass its end. If a converter such as CANBabel wrote this file, their offsets name the wrong bit, and their values are wrong",
    );
  }
}

export const kcdFormat: DatabaseFormat = {
  recognises: (text) => rootTagOf(text) === "NetworkDefinition",
  read(source, { bus, j1939 }) {
    const root = readXml(source, { keeps: () => true });
    const nodes = new Map(root.all("Node").map(({ attributes }) => [attributes?.id, attributes?.name]));
    const elements = root.all("Bus");
    const buses = elements.map(({ attributes }, index) => attributes?.name || String(index + 1));
    const messages = elements[chooseBus(source, buses, bus)]?.all("Message") ?? [];
    return {
      messages: messages.flatMap((element) => new MessageReader(source, element, nodes).read(j1939) ?? []),
      nodes: [...nodes.values()].flatMap((name) => (name ? [{ name }] : [])),
      buses,
    };
  },
};
