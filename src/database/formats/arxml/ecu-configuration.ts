import { CanError } from "../../../base/errors";
import type { SignalDescription, SignalFormat } from "../../../signals/description/description";
import type { Placed } from "../format";
import { MessageBuilder } from "../message-builder";
import { requiredNumberIn } from "../numbers";
import type { XmlElement } from "../xml";
import { type Model, nameOf, plainNumber } from "./model";
import { orUnusable, unusable } from "../unusable";

/** The configuration of one ECU's Com and CanIf modules. It has positions, but no conversions. */

const definitionOf = (element: XmlElement): string =>
  element.child("DEFINITION-REF")?.text.split("/").pop() ?? "";

/** The values or references of a container whose definition has such a name. */
function settingsOf(container: XmlElement, name: RegExp): XmlElement[] {
  const lists = [...container.all("PARAMETER-VALUES"), ...container.all("REFERENCE-VALUES")];
  const settings = lists.flatMap(({ children }) => children).filter((each) => name.test(definitionOf(each)));
  return settings.flatMap((each) => each.child("VALUE", "VALUE-REF") ?? []);
}

const textOf = (container: XmlElement, name: RegExp): string | undefined =>
  settingsOf(container, name)[0]?.text;
const numberOf = (container: XmlElement, name: RegExp, what: string): number =>
  requiredNumberIn(plainNumber(textOf(container, name)), what);

function readSignal(container: XmlElement): SignalDescription {
  const type = textOf(container, /SignalType$/) ?? "";
  const floats: Record<string, SignalFormat | undefined> = { FLOAT32: "float", FLOAT64: "double" };
  return {
    name: nameOf(container),
    startBit: numberOf(container, /BitPosition$/, "position"),
    bitLength: numberOf(container, /BitSize$/, "size"),
    endian: textOf(container, /Endianness$/) === "BIG_ENDIAN" ? "big" : "little",
    format:
      (type.startsWith("FLOAT") ? floats[type] : undefined) ??
      (type.startsWith("SINT") ? "signed" : "unsigned"),
  };
}

export function readEcuConfiguration(model: Model, j1939: boolean | undefined): Placed[] {
  const containers: XmlElement[] = [];
  const gather = (outer: XmlElement): void => {
    for (const each of outer.below("ECUC-CONTAINER-VALUE")) if (containers.push(each)) gather(each);
  };
  model.elements.forEach(gather);
  const ofKind = (kind: RegExp): XmlElement[] => containers.filter((each) => kind.test(definitionOf(each)));
  const frames = new Map(
    ofKind(/^CanIf[RT]xPduCfg$/).map((each) => [textOf(each, /^CanIf[RT]xPduRef$/), each]),
  );

  return ofKind(/^ComIPdu$/).flatMap((pdu) => {
    const builder = new MessageBuilder(model.source, nameOf(pdu), pdu.offset);
    const placed = orUnusable(() => {
      const frame = frames.get(textOf(pdu, /^ComPduIdRef$/) ?? "");
      if (!frame) throw unusable("CanIf has no frame for it");
      for (const reference of settingsOf(pdu, /^ComIPduSignalRef$/))
        builder.add(readSignal(model.follow(reference) ?? reference), reference.offset);
      if (textOf(pdu, /^ComIPduSignalGroupRef$/)) builder.warn("has signal groups, which are left out");
      const type = textOf(frame, /CanIdType$/) ?? "";
      const id = numberOf(frame, /PduCanId$/, "id");
      const size = numberOf(frame, /Pdu(?:Dlc|DataLength)$/, "length");
      return builder.finish(
        { id, size, ext: type.startsWith("EXTENDED"), fd: /^[A-Z]+_FD/.test(type) },
        j1939,
      );
    });
    if (placed instanceof CanError) builder.warn(`is left out: ${placed.message}`);
    return placed instanceof CanError ? [] : (placed ?? []);
  });
}
