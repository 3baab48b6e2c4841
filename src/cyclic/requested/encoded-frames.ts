import { CanError, orError } from "../../base/errors";
import { getOwn, setOwn } from "../../base/records";
import type { CanFrame } from "../../frame/frame";
import { rawInFrame } from "../../signals/codec/decode-general";
import type { ReadValue } from "../../signals/codec/encode-general";
import type { J1939Address } from "../../signals/j1939";
import { isSameValue, toValue } from "../../signals/plan/raw";
import { rawOfLabel } from "../../signals/plan/to-raw";
import type { RequestedValue, RequestedValues } from "./requested-messages";
import { heldBack, type Misfit, placeValues } from "./value-fit";
import type { PageEncoder, PageEncoders } from "./page-encoders";

/** New values that have been checked, and are not yet taken. */
export interface ValueChange {
  /** One for each page encoder. They must not be sent while there are problems. */
  frames: CanFrame[];
  /** What would still be wrong with older values. */
  problems: CanError[];
  take(): void;
}

export interface ChangeOptions {
  j1939?: Partial<J1939Address> | undefined;
  /** Goes on without the values whose signals are gone. */
  dropsLost?: boolean;
}

let lastTurn = 0;

/** What one version of the database makes of the values that were given for one message. */
export class EncodedFrames {
  /** One for each page encoder. They must not be sent while there are problems. */
  frames: CanFrame[] = [];
  private readonly misfits: Map<string, Misfit>;
  /** For values that each have a place, but cannot be in one frame. */
  private clashes: CanError[] = [];

  constructor(
    private readonly encoders: PageEncoders,
    private readonly given: RequestedValues,
    notify: (text: string) => void = () => undefined,
  ) {
    this.misfits = placeValues(given, encoders, notify);
    // What was in the frame must still be: its page may have another number now, or its bits another user.
    const wasInFrame = ({ isInFrame, isInferred }: RequestedValue): boolean => isInFrame && !isInferred;
    for (const encoder of encoders.all) {
      const updates: RequestedValues = new Map();
      const result = orError(() => this.encode(encoder, updates, wasInFrame));
      for (const [name, update] of updates) given.set(name, update);
      if (result instanceof CanError) this.clashes.push(this.explain(result));
      else this.frames.push(result);
    }
  }

  get hasProblems(): boolean {
    return this.misfits.size + this.clashes.length > 0;
  }

  get problems(): CanError[] {
    return this.hasProblems ? [...[...this.misfits.values()].map(({ error }) => error), ...this.clashes] : [];
  }

  /** Throws if one of the values is wrong. Nothing changes until the result is taken. */
  prepare(values: Record<string, unknown>, { j1939, dropsLost }: ChangeOptions = {}): ValueChange {
    const { encoders, given, misfits } = this;
    const fresh = encoders.whole.read(values, encoders.options.range).map((read) => this.givenOf(read));
    const updates: RequestedValues = new Map(fresh.map((each) => [each.signal.name, each]));
    const names = new Set(updates.keys());
    const isMended = ([name, { heirs }]: [string, Misfit]): boolean =>
      names.has(name) ||
      (heirs !== undefined &&
        (dropsLost === true || heirs.length === 0 || heirs.some((heir) => names.has(heir))));
    const mended = new Set([...misfits].filter(isMended).map(([name]) => name));

    const touched = new Set([...names].flatMap((name) => encoders.with(name)));
    const frames = encoders.all.map((encoder, index) => {
      const unchanged =
        encoder.page && !touched.has(encoder) && this.clashes.length === 0 && this.frames[index];
      return unchanged || this.encode(encoder, updates, ({ signal }) => names.has(signal.name), j1939);
    });
    return {
      frames,
      problems: [...misfits].flatMap(([name, { error }]) => (mended.has(name) ? [] : [error])),
      take: (): void => {
        for (const name of mended) for (const table of [misfits, given]) table.delete(name);
        for (const [name, update] of updates) given.set(name, update);
        this.frames = frames;
        this.clashes = [];
      },
    };
  }

  private givenOf({ signal, value, raw }: ReadValue, isInferred = false): RequestedValue {
    const physical = toValue(signal, raw);
    return {
      // The flow may go on to change a Buffer that it has given.
      value: typeof value === "object" ? physical : value,
      isLabel: rawOfLabel(signal, value) !== undefined,
      isInferred,
      turn: ++lastTurn,
      message: this.encoders.message,
      signal: signal.description,
      physical,
      isInFrame: true,
    };
  }

  /** `updates` go before what was given earlier. They get what the frame shows: inferred selectors, and who is in it. */
  private encode(
    { codec, options, page }: PageEncoder,
    updates: RequestedValues,
    mustBeInFrame: (given: RequestedValue) => boolean,
    j1939?: Partial<J1939Address>,
  ): CanFrame {
    const usable = (name: string): RequestedValue | undefined =>
      updates.get(name) ?? (this.misfits.has(name) ? undefined : this.given.get(name));
    const own = [...new Set(codec.plan.signals.flatMap(({ name }) => usable(name) ?? []))].sort(
      (a, b) => a.turn - b.turn,
    );
    const kept = new Map(own.map(({ signal, physical }) => [signal.name, physical]));
    for (const [name, value] of page?.selectors ?? []) kept.set(name, value);
    const held = own.filter(({ signal }) => page?.holds.has(signal.name) ?? true);
    const required: Record<string, unknown> = {};
    // Under a shared name, each page of a rotation makes something else of the value.
    for (const each of held)
      if (mustBeInFrame(each) || (page && each.signal.sharesName))
        setOwn(required, each.signal.name, each.value);
    const frame = codec.encode(required, { ...options, kept, j1939 });

    const decoded = codec.signals(frame);
    for (const each of held) {
      // Only now is it known which of the signals with a shared name has taken the value.
      const physical = kept.get(each.signal.name) ?? each.physical;
      // In a rotation, it counts only if it is on all of its pages.
      const isInFrame = isSameValue(getOwn(decoded, each.signal.name), physical) && (!page || each.isInFrame);
      if (isInFrame !== each.isInFrame || !isSameValue(physical, each.physical))
        updates.set(each.signal.name, { ...each, physical, isInFrame });
    }
    for (const signal of page ? [] : codec.plan.signals) {
      const value = signal.isSelector && !this.misfits.has(signal.name) ? kept.get(signal.name) : undefined;
      if (value !== undefined && !isSameValue(usable(signal.name)?.physical, value))
        updates.set(signal.name, this.givenOf({ signal, value, raw: rawInFrame(signal, frame) }, true));
    }
    return frame;
  }

  private explain(error: CanError): CanError {
    if (this.given.size === 0) return error;
    return heldBack(this.encoders.message, error, "The message's next values replace those that were given");
  }
}
