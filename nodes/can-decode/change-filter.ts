import { isDeepStrictEqual } from "node:util";
import { getOwn } from "../../src/base/records";
import type { MessageDescription, SignalValue } from "../../src/signals/description/description";
import { isSameValue } from "../../src/signals/plan/raw";
import { StreamTable } from "../../src/signals/stream";
import type { Reading } from "./reading";

interface Stream {
  /** Undefined until its first frame. */
  message?: MessageDescription;
  /** Null for "not available". */
  last: Map<string, SignalValue | null>;
}

/** After a reload, the same number can stand for another label or unit, and that is news too. */
function forgetRedefined({ message: earlier, last }: Stream, message: MessageDescription): void {
  const meanings = new Map(earlier?.signals.map(({ name, labels, unit }) => [name, [labels, unit]]));
  for (const { name, labels, unit } of message.signals)
    if (!isDeepStrictEqual(meanings.get(name), [labels, unit])) last.delete(name);
}

/** Remembers the last value of each signal that was let through. */
export class ChangeFilter {
  private readonly streams = new StreamTable((): Stream => ({ last: new Map() }));

  /** The chosen signals whose values are new, which it then remembers. Undefined if there is no news. */
  takeChanged({ frame, decoded, names }: Reading): string[] | undefined {
    const stream = this.streams.of(frame, decoded);
    if (stream.message && stream.message !== decoded.message) forgetRedefined(stream, decoded.message);
    const changed = (names ?? Object.keys(decoded.signals)).filter((name) => {
      const value = getOwn(decoded.notAvailable, name) ? null : decoded.signals[name];
      if (value === undefined || isSameValue(stream.last.get(name), value)) return false;
      stream.last.set(name, Buffer.isBuffer(value) ? Buffer.from(value) : value);
      return true;
    });
    const hasNews = changed.length > 0 || !stream.message;
    stream.message = decoded.message;
    return hasNews ? changed : undefined;
  }
}
