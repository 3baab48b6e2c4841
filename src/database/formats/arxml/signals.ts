import { CanError, show } from "../../../base/errors";
import type { SignalDescription, SignalFormat } from "../../../signals/description/description";
import { rawIn } from "../numbers";
import type { XmlElement } from "../xml";
import { type Conversion, limitsOf, rangeOf, readConversion } from "./conversion";
import { descriptionOf, type Model, nameOf, numberOf, plainNumber } from "./model";
import { orUnusable, unusable } from "../unusable";

/** A signal apart from where a PDU has it. */
export type SignalType = Omit<SignalDescription, "name" | "startBit" | "endian"> & Pick<Conversion, "loss">;

/** Reads I-SIGNALs. In AUTOSAR 3, most of what describes one is in its system signal and that one's data type. */
export class SignalTypes {
  /** Signals share conversions, and with them long lists of labels. */
  private readonly conversions = new Map<XmlElement | undefined, Conversion | CanError>();

  constructor(private readonly model: Model) {}

  /** Throws if the signal cannot be used. */
  of(signal: XmlElement): SignalType {
    const { model } = this;
    const system = model.follow(signal.child("SYSTEM-SIGNAL-REF"));
    const dataType = this.dataTypeOf(system);
    const places = [signal.child("NETWORK-REPRESENTATION-PROPS"), system?.child("PHYSICAL-PROPS"), dataType];
    const references = (tag: string): XmlElement[] => places.flatMap((place) => place?.first(tag) ?? []);
    const bitLength = numberOf(signal.child("LENGTH") ?? system?.child("LENGTH"));
    if (bitLength === undefined) throw unusable("it has no LENGTH");

    const methods = references("COMPU-METHOD-REF").flatMap((reference) => model.follow(reference) ?? []);
    const method =
      methods.find((each) => each.first("COMPU-RATIONAL-COEFFS")) ??
      methods.find((each) => each.first("COMPU-SCALE")) ??
      methods[0];
    const conversion = this.conversionOf(method);
    const units = [...references("UNIT-REF"), ...methods.map((each) => each.child("UNIT-REF"))];
    const unit = units.map((reference) => model.find(reference)?.child("DISPLAY-NAME")?.text).find(Boolean);
    const hasRange = (conversion.min ?? conversion.max) !== undefined;
    const baseType = model.follow(references("BASE-TYPE-REF")[0]);
    // A name proves nothing, but it is worth a doubt.
    const isInDoubt =
      !baseType?.child("BASE-TYPE-ENCODING") && /^(?:sint|float|double)/i.test(nameOf(baseType));
    return {
      bitLength,
      format: this.formatOf(baseType, dataType, bitLength),
      ...conversion,
      ...(isInDoubt && {
        loss: `is read as unsigned, because its type ${show(nameOf(baseType))} states no encoding`,
      }),
      ...(!hasRange && this.constraintOf(model.find(references("DATA-CONSTR-REF")[0]), conversion)),
      unit: unit === "NoUnit" ? undefined : unit,
      startValue: this.startValueOf(
        signal.child("INIT-VALUE") ?? model.find(system?.child("INIT-VALUE-REF")),
      ),
      comment: descriptionOf(system) ?? descriptionOf(signal),
    };
  }

  /** Types of other kinds, such as arrays, are not kept, and leave the signal a plain number. */
  private dataTypeOf(system: XmlElement | undefined): XmlElement | undefined {
    const reference = system?.child("DATA-TYPE-REF");
    return this.model.find(reference) && this.model.follow(reference);
  }

  private conversionOf(method: XmlElement | undefined): Conversion {
    const conversion =
      this.conversions.get(method) ?? orUnusable(() => readConversion(method, this.model.source));
    this.conversions.set(method, conversion);
    if (conversion instanceof CanError) throw conversion;
    return conversion;
  }

  private formatOf(
    baseType: XmlElement | undefined,
    dataType: XmlElement | undefined,
    bitLength: number,
  ): SignalFormat {
    const encoding = baseType?.child("BASE-TYPE-ENCODING")?.text ?? "";
    if (encoding === "IEEE754" || dataType?.tag === "REAL-TYPE") return bitLength === 64 ? "double" : "float";
    if (/^(?:1C|SM|BCD)/.test(encoding))
      throw unusable(`its encoding is ${show(encoding)}, and only two's complement and IEEE 754 can be read`);
    return encoding === "2C" || (!baseType && (limitsOf(dataType)[0] ?? 0) < 0) ? "signed" : "unsigned";
  }

  private constraintOf(
    constraint: XmlElement | undefined,
    conversion: Conversion,
  ): Pick<SignalType, "min" | "max"> {
    const physical = constraint?.first("PHYS-CONSTRS");
    const [min, max] = limitsOf(physical);
    return physical ? { min, max } : rangeOf(limitsOf(constraint?.first("INTERNAL-CONSTRS"), 1), conversion);
  }

  /** Only a plain number: others are for arrays and records. */
  private startValueOf(holder: XmlElement | undefined): number | string | undefined {
    const constant = this.model
      .find(holder?.child("CONSTANT-REFERENCE")?.child("CONSTANT-REF"))
      ?.child("VALUE-SPEC");
    const isLiteral = holder?.tag.endsWith("-LITERAL");
    const text = (isLiteral ? holder : (constant ?? holder)?.child("NUMERICAL-VALUE-SPECIFICATION"))?.child(
      "VALUE",
    )?.text;
    const raw = text ? orUnusable(() => rawIn(plainNumber(text), "start value")) : undefined;
    return raw instanceof CanError ? text : typeof raw === "bigint" ? String(raw) : raw;
  }
}
