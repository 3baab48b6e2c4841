import type { SignalValue } from "../../src/signals/description/description";
import { isSameValue } from "../../src/signals/plan/raw";
import { StreamTable } from "../../src/signals/stream";
import type { Reading } from "./reading";

/** Remembers the last value of each signal that was let through. */
export class ChangeFilter {
  private readonly streams = new StreamTable(() => ({ isNew: true, last: new Map<string, SignalValue>() }));

  /** The chosen signals whose values are new, which it then remembers. Undefined if there is no news. */
  takeChanged({ frame, decoded, names }: Reading): string[] | undefined {
    const stream = this.streams.of(frame, decoded);
    const changed = (names ?? Object.keys(decoded.signals)).filter((name) => {
      const value = decoded.signals[name];
      if (value === undefined || isSameValue(stream.last.get(name), value)) return false;
      stream.last.set(name, Buffer.isBuffer(value) ? Buffer.from(value) : value);
      return true;
    });
    const hasNews = changed.length > 0 || stream.isNew;
    stream.isNew = false;
    return hasNews ? changed : undefined;
  }
}
