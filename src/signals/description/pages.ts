import { addTo } from "../../base/records";
import type { MessageDescription, RawRange, SignalDescription } from "./description";
import { inRanges } from "./multiplex";

/** A choice of raw values for a message's selectors, by name. */
export type Page = ReadonlyMap<string, number>;

export function selectorsOf({ signals }: MessageDescription): Set<string> {
  return new Set(signals.flatMap(({ multiplex }) => Object.keys(multiplex ?? {})));
}

/** How many frames it takes to carry every signal of the message. */
export function pageCount(message: MessageDescription): number {
  return Math.max(1, new PageIndex(message).pages().length);
}

/** The signals that depend on one selector. */
interface Dependents {
  all: SignalDescription[];
  byValue: Map<number, SignalDescription[]>;
  /** Those with a range that is too long to list. */
  wide: SignalDescription[];
}

const LONGEST_LISTED_RANGE = 32;

/** Tells what is on a page of a message, in a time that goes by the page and not by the whole message. */
export class PageIndex {
  private readonly byName: Map<string, SignalDescription>;
  private readonly unconditional: SignalDescription[] = [];
  private readonly dependents = new Map<string, Dependents>();

  constructor(private readonly message: MessageDescription) {
    this.byName = new Map(message.signals.map((signal) => [signal.name, signal]));
    for (const signal of message.signals) {
      const conditions = Object.entries(signal.multiplex ?? {});
      if (conditions.length === 0) this.unconditional.push(signal);
      for (const [selector, ranges] of conditions) this.addDependent(selector, ranges, signal);
    }
  }

  private addDependent(selector: string, ranges: readonly RawRange[], signal: SignalDescription): void {
    const dependents: Dependents = this.dependents.get(selector) ?? { all: [], byValue: new Map(), wide: [] };
    this.dependents.set(selector, dependents);
    dependents.all.push(signal);
    for (const [a, b] of ranges) {
      const length = Math.abs(a - b) + 1;
      if (length > LONGEST_LISTED_RANGE) dependents.wide.push(signal);
      else for (let step = 0; step < length; step++) addTo(dependents.byValue, Math.min(a, b) + step, signal);
    }
  }

  /** The signals that are present on the page. */
  activeOn(page: Page): SignalDescription[] {
    return this.reach(page, false);
  }

  /** Those too that depend on a selector which the page leaves open. */
  possibleOn(page: Page): SignalDescription[] {
    return this.reach(page, true);
  }

  private reach(page: Page, openSelectorsHold: boolean): SignalDescription[] {
    const reached = new Set(this.unconditional);
    const names = new Set(this.unconditional.map(({ name }) => name));
    const holds = ([name, ranges]: [string, RawRange[]]): boolean =>
      names.has(name) && (page.has(name) ? inRanges(ranges, page.get(name)) : openSelectorsHold);
    // A Set's iterator reaches entries added on the way.
    for (const name of names) {
      const dependents = this.dependents.get(name);
      const value = page.get(name);
      if (!dependents || (value === undefined && !openSelectorsHold)) continue;
      const candidates =
        value === undefined ? dependents.all : dependents.wide.concat(dependents.byValue.get(value) ?? []);
      for (const signal of candidates.filter(({ multiplex = {} }) =>
        Object.entries(multiplex).every(holds),
      )) {
        reached.add(signal);
        names.add(signal.name);
      }
    }
    return [...reached];
  }

  /** Sets the selectors so that the signal is present. */
  selectFor(signal: SignalDescription, page: Map<string, number>): void {
    const pending = new Set([signal]);
    for (const { multiplex = {} } of pending) {
      for (const [name, ranges] of Object.entries(multiplex)) {
        if (!inRanges(ranges, page.get(name))) page.set(name, Math.min(...(ranges[0] ?? [0])));
        const selector = this.byName.get(name);
        if (selector) pending.add(selector);
      }
    }
  }

  /** Pages that between them hold every signal, in the order of their selectors' values. */
  pages(): Page[] {
    const covered = new Set(this.unconditional);
    const pages: Page[] = [];
    // The deepest first: their pages hold the selectors above them too.
    const isSelector = ({ name }: SignalDescription): number => Number(this.dependents.has(name));
    for (const signal of this.message.signals.toSorted((a, b) => isSelector(a) - isSelector(b))) {
      if (covered.has(signal)) continue;
      const page = new Map<string, number>();
      this.selectFor(signal, page);
      for (const active of this.activeOn(page)) covered.add(active);
      pages.push(page);
    }
    const selectors = [...this.dependents.keys()];
    return pages.sort((a, b) => {
      const gap = (name: string): number => (a.get(name) ?? 0) - (b.get(name) ?? 0);
      return gap(selectors.find(gap) ?? "");
    });
  }
}
