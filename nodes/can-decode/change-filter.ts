import type { SignalValue } from "../../src/signals/description/description";
import { StreamTable } from "../../src/signals/stream";
import type { Reading } from "./reading";

function isSame(a: SignalValue | undefined, b: SignalValue): boolean {
  return Object.is(a, b) || (Buffer.isBuffer(a) && Buffer.isBuffer(b) && a.equals(b));
}

/** Remembers the last value of each signal that was let through. */
export class ChangeFilter {
  private readonly streams = new StreamTable(() => ({ isNew: true, last: new Map<string, SignalValue>() }));

  /** The chosen signals whose values are new, which it then remembers. Undefined if there is no news. */
  takeChanged({ frame, decoded, names }: Reading): string[] | undefined {
    const stream = this.streams.of(frame, decoded);
    const changed = (names ?? Object.keys(decoded.signals)).filter((name) => {
      const value = decoded.signals[name];
      if (value === undefined || isSame(stream.last.get(name), value)) return false;
      stream.last.set(name, Buffer.isBuffer(value) ? Buffer.from(value) : value);
      return true;
    });
    const hasNews = changed.length > 0 || stream.isNew;
    stream.isNew = false;
    return hasNews ? changed : undefined;
  }
}
