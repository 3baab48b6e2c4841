import type { SignalDescription } from "../../signals/description/description";
import { normaliseRanges } from "../../signals/description/multiplex";
import { selectorsOf } from "../../signals/description/pages";
import type { MessageDescription } from "../../signals/description/description";
import { KEY_SIGNAL, SHARED_NAME, TEXT_SIGNAL } from "../formats/dbc/attributes";
import type { Attributes } from "../../signals/description/description";
import { quotedLine } from "./dbc-text";

/** What tools write for "no limit". */
const UNBOUNDED = "1.79769313486232E+308";
export const NO_NODE = "Vector__XXX";

/** A DBC has no `scaling`, so it is multiplied in, without the noise that floating point adds. */
function scaled(value: number, scaling: number): number {
  return scaling === 1 ? value : Number((value * scaling).toPrecision(15));
}

export function signalLine(
  signal: SignalDescription,
  name: string,
  mark: string,
  receivers: string[],
): string {
  const {
    startBit,
    bitLength,
    endian,
    format = "signed",
    factor,
    offset = 0,
    scaling,
    min,
    max,
    unit = "",
  } = signal;
  const order = endian === "little" || format === "ascii" ? 1 : 0;
  const sign = format === "unsigned" || format === "ascii" ? "+" : "-";
  const conversion = [factor || 1, offset].map((value) => scaled(value, scaling || 1)).join(",");
  const range =
    min === undefined && max === undefined ? "0|0" : `${min ?? `-${UNBOUNDED}`}|${max ?? UNBOUNDED}`;
  const layout = `${startBit}|${bitLength}@${order}${sign} (${conversion}) [${range}]`;
  return ` SG_ ${name}${mark && ` ${mark}`} : ${layout} ${quotedLine(unit)} ${receivers.join(",") || NO_NODE}`;
}

export function signalAttributes(signal: SignalDescription, name: string): Partial<Attributes> {
  const isText = signal.format === "ascii";
  const longName = name === signal.name ? undefined : signal.name;
  return {
    ...signal.attributes,
    GenSigStartValue: isText ? undefined : signal.startValue,
    SystemSignalLongSymbol: signal.sharesName ? undefined : longName,
    [SHARED_NAME]: signal.sharesName ? signal.name : undefined,
    [TEXT_SIGNAL]: isText ? 1 : undefined,
    [KEY_SIGNAL]: signal.key ? 1 : undefined,
  };
}

/** The marks in a message's SG_ lines, and the SG_MUL_VAL_ statements where marks cannot say it all. */
export class Multiplexing {
  private readonly selectors: ReadonlySet<string>;
  private readonly isSimple: boolean;

  constructor(message: MessageDescription) {
    this.selectors = new Set(selectorsOf(message));
    const lists = message.signals.flatMap(({ multiplex = {} }) =>
      Object.values(multiplex).map(normaliseRanges),
    );
    this.isSimple =
      this.selectors.size <= 1 && lists.every((ranges) => ranges[0]?.[0] === ranges.at(-1)?.[1]);
  }

  markOf({ name, multiplex = {} }: SignalDescription): string {
    const [first] = Object.values(multiplex).flatMap(normaliseRanges);
    return `${first ? `m${Math.max(0, first[0])}` : ""}${this.selectors.has(name) ? "M" : ""}`;
  }

  /** What follows the signal's name in each of its statements. */
  conditionsOf({ multiplex = {} }: SignalDescription, nameOf: (selector: string) => string): string[] {
    const textOf = ([selector, ranges]: [string, [number, number][]]): string =>
      `${nameOf(selector)} ${normaliseRanges(ranges)
        .map((range) => range.join("-"))
        .join(", ")}`;
    return this.isSimple ? [] : Object.entries(multiplex).map(textOf);
  }
}
