import { CanError, show } from "../../../base/errors";
import type { Endian, RawRange, SignalDescription } from "../../../signals/description/description";
import { bitsNeeded, signalField } from "../../../signals/plan/field";
import type { MessageBuilder } from "../message-builder";
import type { XmlElement } from "../xml";
import { isTrue, type Model, nameOf, numberOf, requiredNumber } from "./model";
import type { SignalTypes } from "./signals";
import { orUnusable, unusable } from "../unusable";

const MOST_NESTING = 4;
const MOST_PDUS = 10_000;

/** Where a PDU lies in its frame. */
interface Place {
  shift: number;
  multiplex?: Record<string, RawRange[]>;
  /** The selector of the alternative that it is. */
  selector?: SignalDescription;
  depth: number;
}

function endianOf(order: XmlElement | undefined): Endian {
  return order?.text === "MOST-SIGNIFICANT-BYTE-FIRST" ? "big" : "little";
}

function haveSameBits(a: SignalDescription, b: SignalDescription): boolean {
  const first = signalField(a);
  const second = signalField(b);
  return (
    a.bitLength === b.bitLength &&
    first.lowByte === second.lowByte &&
    first.lowShift === second.lowShift &&
    bitsNeeded(first) === bitsNeeded(second)
  );
}

/** Finds the signals of one frame, through its PDUs and those inside them. */
export class PduReader {
  /** Each with the offset of its mapping. */
  readonly signals: [SignalDescription, number][] = [];
  readonly pdus: XmlElement[] = [];
  /** The shortest of its PDUs, in milliseconds. */
  cycleTime: number | undefined;
  fill: number | undefined;
  private selectors = 0;

  constructor(
    private readonly model: Model,
    private readonly types: SignalTypes,
    private readonly builder: MessageBuilder,
  ) {}

  readFrame(frame: XmlElement): void {
    for (const mapping of frame.below("PDU-TO-FRAME-MAPPING")) {
      // It names the lowest or the highest bit of the first byte.
      const shift = Math.floor((numberOf(mapping.child("START-POSITION")) ?? 0) / 8) * 8;
      this.read(mapping.child("PDU-REF"), { shift, depth: 0 });
    }
  }

  private read(reference: XmlElement | undefined, place: Place): void {
    if (place.depth > MOST_NESTING || this.pdus.length > MOST_PDUS)
      throw unusable("its PDUs contain each other, or are too many");
    const pdu = orUnusable(() => this.model.follow(reference));
    if (pdu instanceof CanError)
      return this.builder.warn(`loses a PDU with its signals: ${pdu.message}`, reference?.offset);
    if (!pdu) return;
    this.pdus.push(pdu);
    this.model.source.memory.use(100);
    const fill = numberOf(pdu.child("UNUSED-BIT-PATTERN"));
    this.fill ??= fill !== undefined && (fill & 0xff) === fill ? fill : undefined;
    const seconds = numberOf(
      pdu.first("CYCLIC-TIMING")?.child("TIME-PERIOD", "REPEATING-TIME")?.child("VALUE"),
    );
    if (seconds && seconds > 0)
      this.cycleTime = Math.min(this.cycleTime ?? Infinity, Math.round(seconds * 1e6) / 1000);

    const inner = { ...place, depth: place.depth + 1 };
    if (pdu.tag === "MULTIPLEXED-I-PDU") this.readMultiplexed(pdu, inner);
    else if (pdu.tag === "SECURED-I-PDU") this.readSecured(pdu, inner);
    else if (pdu.tag === "CONTAINER-I-PDU")
      this.builder.warn(
        `holds the container PDU ${show(nameOf(pdu))}, whose signals are left out`,
        pdu.offset,
      );
    else for (const mapping of pdu.below("I-SIGNAL-TO-I-PDU-MAPPING")) this.readMapping(mapping, place);
  }

  private readMultiplexed(pdu: XmlElement, place: Place): void {
    const alternatives = pdu.below("DYNAMIC-PART-ALTERNATIVE");
    const initial = alternatives.find((each) => isTrue(each.child("INITIAL-DYNAMIC-PART")));
    const selector: SignalDescription = {
      name: `${this.builder.name}_selector${++this.selectors}`,
      startBit: requiredNumber(pdu, "SELECTOR-FIELD-START-POSITION") + place.shift,
      bitLength: requiredNumber(pdu, "SELECTOR-FIELD-LENGTH"),
      endian: endianOf(pdu.child("SELECTOR-FIELD-BYTE-ORDER")),
      ...{ format: "unsigned", factor: 1, offset: 0, multiplex: place.multiplex },
      startValue: numberOf(initial?.child("SELECTOR-FIELD-CODE")),
    };
    this.signals.push([selector, pdu.offset]);
    for (const part of pdu.below("STATIC-PART")) this.read(part.child("I-PDU-REF"), place);
    for (const alternative of alternatives) {
      const code = requiredNumber(alternative, "SELECTOR-FIELD-CODE");
      this.read(alternative.child("I-PDU-REF"), {
        ...place,
        selector,
        multiplex: { [selector.name]: [[code, code]] },
      });
    }
  }

  private readSecured(pdu: XmlElement, place: Place): void {
    this.builder.warn(
      `holds the secured PDU ${show(nameOf(pdu))}. Its freshness value and authenticator are left out, so they are neither checked nor made`,
      pdu.offset,
    );
    // Then its payload travels in another frame.
    if (isTrue(pdu.child("USE-AS-CRYPTOGRAPHIC-I-PDU"))) return;
    const headerBits = Number(
      /(?<!\d)(\d+)-BIT$/.exec(pdu.child("USE-SECURED-PDU-HEADER")?.text ?? "")?.[1] ?? 0,
    );
    const payload = this.model.follow(pdu.child("PAYLOAD-REF"))?.child("I-PDU-REF");
    this.read(payload, { ...place, shift: place.shift + headerBits });
  }

  private readMapping(mapping: XmlElement, { shift, multiplex, selector }: Place): void {
    const reference = mapping.child("I-SIGNAL-REF", "SIGNAL-REF");
    // A group's signals have mappings of their own.
    if (!reference || (!mapping.child("START-POSITION") && this.isGroup(reference))) return;
    const name = reference.text.slice(reference.text.lastIndexOf("/") + 1);
    const warn = (text: string): void => this.builder.warnOfSignal(name, text, mapping.offset);
    this.model.source.memory.use(1000);
    const signal = orUnusable((): SignalDescription => {
      const element = this.model.follow(reference) ?? reference;
      const { loss, ...type } = this.types.of(element);
      if (loss) warn(loss);
      const startBit = requiredNumber(mapping, "START-POSITION") + shift;
      const endian = endianOf(mapping.child("PACKING-BYTE-ORDER"));
      return { name, startBit, endian, ...type, multiplex };
    });
    if (signal instanceof CanError) warn(`is left out: ${signal.message}`);
    // Each alternative repeats the selector as a signal of its own.
    else if (selector && haveSameBits(signal, selector)) selector.labels ??= signal.labels;
    else this.signals.push([signal, mapping.offset]);
  }

  /** In AUTOSAR 3 a group is an I-SIGNAL too, whose system signal is a group. */
  private isGroup(reference: XmlElement): boolean {
    const signal = this.model.find(reference);
    return signal !== undefined && !this.model.find(signal.child("SYSTEM-SIGNAL-REF"));
  }
}
