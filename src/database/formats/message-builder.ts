import { CanError, orError, show } from "../../base/errors";
import { addTo, getOwn, setOwn } from "../../base/records";
import { hex, MAX_FD_LENGTH, MAX_STANDARD_ID } from "../../frame/frame";
import type { MessageDescription, RawRange, SignalDescription } from "../../signals/description/description";
import { areExclusive, canSelect, normaliseRanges } from "../../signals/description/multiplex";
import { signalFault, validateDescriptions } from "../../signals/description/validate";
import { bitsNeeded, signalField } from "../../signals/plan/field";
import { rawConstant } from "../../signals/plan/signal-plan";
import type { Source } from "../source";
import type { Placed } from "./format";

const MOST_VALUES_OF_A_LABEL = 1024;
const SIGNAL_BYTES = 1000;
const LABEL_BYTES = 100;

/** Descriptions leave out what they do not have. */
function withoutGaps<Item extends object>(item: Item): Item {
  return Object.fromEntries(
    Object.entries(item).filter(([, value]) => value !== undefined && value !== ""),
  ) as Item;
}

/** For a warning that names the message already. */
function causeOf({ message, details }: CanError): string {
  const { field, cause = message } = details ?? {};
  return field ? `${field.at(-1)} ${cause}` : cause;
}

/** Gives each raw value from `from` to `to` the label. False if they are too many, or no whole numbers. */
export function addLabels(
  labels: Record<string, string>,
  [from, to]: (number | bigint)[],
  text: string,
  source: Source,
): boolean {
  if (from === undefined || to === undefined) return false;
  if (from === to && (typeof from === "bigint" || Number.isFinite(from))) {
    labels[String(from)] = text;
    return true;
  }
  const count = Number(to) - Number(from) + 1;
  if (!Number.isSafeInteger(Number(from)) || !(count > 0 && count <= MOST_VALUES_OF_A_LABEL)) return false;
  source.memory.use(count * LABEL_BYTES);
  for (let step = 0; step < count; step++) labels[String(Number(from) + step)] ??= text;
  return true;
}

/** Gathers the signals of one message of a KCD, SYM or ARXML file. What cannot be used is left out with a warning. */
export class MessageBuilder {
  private readonly signals: { signal: SignalDescription; offset: number }[] = [];

  constructor(
    private readonly source: Source,
    readonly name: string,
    private readonly offset: number,
  ) {}

  warn(text: string, offset = this.offset): void {
    this.source.warn(offset, `Message ${show(this.name)} ${text}`);
  }

  warnOfSignal(name: string, text: string, offset = this.offset): void {
    this.source.warn(offset, `Signal ${show(name)} of ${show(this.name)} ${text}`);
  }

  /** False if it is left out. Selectors must come before the signals that they select. */
  add(given: SignalDescription, offset = this.offset): boolean {
    this.source.memory.use(SIGNAL_BYTES);
    const signal = withoutGaps(given);
    const warn = (text: string): void => this.warnOfSignal(given.name, text, offset);
    const { startValue, min, max } = signal;
    delete signal.startValue;
    if (signal.labels && Object.keys(signal.labels).length === 0) delete signal.labels;
    if (min !== undefined && max !== undefined && min > max) {
      signal.min = max;
      signal.max = min;
    }
    const fault = signalFault(signal);
    if (fault) warn(`is left out: ${fault.text}`);
    if (fault) return false;
    if (signal.factor === 0) warn("has a factor of 0, which is taken as none");
    if (signal.factor === 0) signal.factor = 1;
    if (startValue !== undefined && rawConstant(signal, startValue) !== undefined)
      signal.startValue = startValue;
    else if (startValue)
      warn(`has the start value ${show(startValue)}, which does not fit it and is left out`);
    this.signals.push({ signal, offset });
    return true;
  }

  /** Just enough bytes for its signals. */
  get leastSize(): number {
    return this.signals.reduce(
      (most, { signal }) => Math.max(most, Math.ceil(bitsNeeded(signalField(signal)) / 8)),
      0,
    );
  }

  /** Undefined if the message is left out. `forcedJ1939` is the user's setting. */
  finish(
    header: Omit<MessageDescription, "name" | "signals">,
    forcedJ1939: boolean | undefined,
  ): Placed | undefined {
    const message = withoutGaps({ name: this.name, ...header, signals: this.usableSignals(header.size) });
    if (message.id > MAX_STANDARD_ID && !message.ext) {
      this.warn(`has the id 0x${hex(message.id)}; being above 0x7FF, it is taken as extended`);
      message.ext = true;
    }
    if (message.ext && (forcedJ1939 ?? message.j1939)) message.j1939 = true;
    else delete message.j1939;
    if (!message.fd || message.size > MAX_FD_LENGTH) delete message.fd;
    if (!message.brs || !message.fd) delete message.brs;
    const error = orError(() => validateDescriptions({ messages: [message] }));
    if (!(error instanceof CanError)) return { message, offset: this.offset };
    this.warn(`is left out: ${causeOf(error)}`);
    return undefined;
  }

  private usableSignals(size: number): SignalDescription[] {
    const byName = new Map<string, SignalDescription[]>();
    const layouts = new Map<string, SignalDescription>();
    const selectors = new Set(this.signals.flatMap(({ signal }) => Object.keys(signal.multiplex ?? {})));
    for (const { signal, offset } of this.signals) {
      const { name, multiplex = {} } = signal;
      const warn = (text: string): void => this.warnOfSignal(name, text, offset);
      const lacking = Object.keys(multiplex).find((selector) => !byName.get(selector)?.some(canSelect));
      if (lacking !== undefined) {
        warn(`is left out: its selector ${show(lacking)} cannot be used`);
        continue;
      }
      if (bitsNeeded(signalField(signal)) > size * 8) signal.pastEnd = true;
      if (signal.pastEnd) warn(`reaches past the message's ${size} bytes; only longer frames give it`);
      if (joinTwin(layouts, signal)) continue;
      const [earlier] = byName.get(name) ?? [];
      if (earlier && (selectors.has(name) || !earlier.multiplex || !signal.multiplex))
        warn("is left out: an earlier one has the same name");
      else addTo(byName, name, signal);
    }
    return [...byName.values()].flatMap((variants) => this.sharingTheirName(variants));
  }

  /** A name can stand for another layout on each page, but only for one in any frame. */
  private sharingTheirName(variants: SignalDescription[]): SignalDescription[] {
    for (const { multiplex = {} } of variants)
      for (const [name, ranges] of Object.entries(multiplex))
        if (ranges.length > 1) setOwn(multiplex, name, normaliseRanges(ranges));
    const [first, ...others] = variants;
    if (!first || others.length === 0) return variants;
    if (areExclusive(variants)) return variants.map((signal) => ({ ...signal, sharesName: true }));
    this.warnOfSignal(first.name, "occurs more than once in one frame; all but the first are left out");
    return [first];
  }
}

/** If an earlier signal is the same but for its page, it takes this page too. */
function joinTwin(layouts: Map<string, SignalDescription>, signal: SignalDescription): boolean {
  const conditions = Object.entries(signal.multiplex ?? {});
  const [selector = "", ranges = []]: [string?, RawRange[]?] = conditions.pop() ?? [];
  const layout = JSON.stringify([
    { ...signal, multiplex: undefined, comment: undefined },
    selector,
    conditions,
  ]);
  const twin = layouts.get(layout);
  if (twin) getOwn(twin.multiplex, selector)?.push(...ranges);
  else layouts.set(layout, signal);
  // It may get further ranges, which must not reach the other signals of its page.
  if (!twin && signal.multiplex) signal.multiplex = { ...signal.multiplex, [selector]: [...ranges] };
  return twin !== undefined;
}
