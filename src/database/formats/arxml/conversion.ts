import type { SignalDescription } from "../../../signals/description/description";
import type { Source } from "../../source";
import { addLabels } from "../message-builder";
import { boundIn, rawIn } from "../numbers";
import type { XmlElement } from "../xml";
import { numberOf, plainNumber } from "./model";
import { orUnusable, unusable } from "../unusable";

export interface Conversion extends Pick<SignalDescription, "min" | "max"> {
  factor: number;
  offset: number;
  labels?: Record<string, string>;
  /** What of it could not be taken, for a warning. */
  loss?: string;
}

/** With no category at all, as canmatrix writes it, the coefficients count if there are any. */
const UNSCALED = ["IDENTICAL", "TEXTTABLE", "BITFIELD_TEXTTABLE"];

/** The lower and the upper one, where they are given. `step` is by how much an open limit lies outside the range. */
export function limitsOf(element: XmlElement | undefined, step = 0): (number | undefined)[] {
  return ["LOWER-LIMIT", "UPPER-LIMIT"].map((tag, index) => {
    const limit = element?.child(tag);
    const type = limit?.attributes?.["INTERVAL-TYPE"];
    const bound = type === "INFINITE" ? undefined : boundIn(plainNumber(limit?.text), tag);
    return bound !== undefined && type === "OPEN" ? bound + (index === 0 ? step : -step) : bound;
  });
}

/** The physical range for raw limits. */
export function rangeOf(
  limits: (number | undefined)[],
  { factor, offset }: Conversion,
): Pick<Conversion, "min" | "max"> {
  const ends = limits.map((raw) =>
    raw === undefined ? NaN : Number((offset + factor * raw).toPrecision(15)),
  );
  const [min, max] = (factor < 0 ? ends.reverse() : ends).map((end) =>
    Number.isFinite(end) ? end : undefined,
  );
  return { min, max };
}

function lineOf(coefficients: XmlElement): { factor: number; offset: number } {
  const valuesOf = (tag: string): (number | undefined)[] | undefined =>
    coefficients.child(tag)?.all("V").map(numberOf);
  const [a, b, ...higher] = valuesOf("COMPU-NUMERATOR") ?? [];
  const [d, ...others] = valuesOf("COMPU-DENOMINATOR") ?? [1];
  if (a === undefined || !b || !d) throw unusable("its conversion lacks a factor or a denominator");
  if ([...higher, ...others].some(Boolean)) throw unusable("its conversion is not a straight line");
  return { factor: b / d, offset: a / d };
}

function readLabels(scales: readonly XmlElement[], source: Source): Pick<Conversion, "labels" | "loss"> {
  const labels: Record<string, string> = {};
  let loss: string | undefined;
  for (const scale of scales) {
    const text = scale.child("COMPU-CONST")?.child("VT")?.text;
    if (text === undefined) continue;
    const [lower, upper] = ["LOWER-LIMIT", "UPPER-LIMIT"].map(
      (tag) => plainNumber(scale.child(tag)?.text) || undefined,
    );
    const ends = (): (number | bigint)[] =>
      [lower ?? upper, upper ?? lower].map((end) => rawIn(end, "limit"));
    if (scale.child("MASK") || orUnusable(() => addLabels(labels, ends(), text, source)) !== true)
      loss = "loses labels that are for single bits, or for too many values";
  }
  return { labels, loss };
}

/** Throws if it cannot be one factor and one offset: read as if it were, the signal would have wrong values. */
export function readConversion(method: XmlElement | undefined, source: Source): Conversion {
  const category = method?.child("CATEGORY")?.text ?? "";
  const scales = method?.child("COMPU-INTERNAL-TO-PHYS")?.below("COMPU-SCALE") ?? [];
  const conversion: Conversion = { factor: 1, offset: 0, ...readLabels(scales, source) };
  if (scales.some((scale) => scale.child("COMPU-CONST")?.child("V", "VF")))
    throw unusable("its conversion is a table of numbers");
  const linear = scales.filter((scale) => scale.child("COMPU-RATIONAL-COEFFS"));
  const lines = linear.flatMap((scale) => scale.all("COMPU-RATIONAL-COEFFS"));
  if (UNSCALED.includes(category)) {
    const isIdentity = (each: XmlElement): boolean =>
      JSON.stringify(orUnusable(() => lineOf(each))) === '{"factor":1,"offset":0}';
    if (!lines.every(isIdentity))
      conversion.loss = `is not scaled, because its conversion has the category ${category}`;
    return conversion;
  }
  const [line = conversion, ...others] = lines.map(lineOf);
  if (others.some(({ factor, offset }) => factor !== line.factor || offset !== line.offset))
    throw unusable("its conversion has several linear scales, which cannot be one factor");
  conversion.factor = line.factor;
  conversion.offset = line.offset;
  const limits = linear.map((scale) => limitsOf(scale, 1));
  const outermost = (index: number, pick: (a: number, b: number) => number): number | undefined =>
    limits.length === 0 ? undefined : limits.map((each) => each[index] ?? NaN).reduce((a, b) => pick(a, b));
  return { ...conversion, ...rangeOf([outermost(0, Math.min), outermost(1, Math.max)], conversion) };
}
