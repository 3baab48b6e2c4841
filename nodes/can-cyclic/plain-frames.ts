import { MAX_TIMER_MS } from "../../src/base/clock";
import { CanError, orError } from "../../src/base/errors";
import { Settings } from "../../src/base/settings";
import { candumpId } from "../../src/frame/forms/candump";
import { toFrame } from "../../src/frame/to-frame";
import type { MessageDescription } from "../../src/signals/description/description";
import { FrameProcessor } from "../../src/signals/frame-processor";

/** The `frames` setting. Each frame becomes a message that is named by its id, with a signal for each byte. */

function describe(row: Settings): MessageDescription {
  const id = row.raw("id");
  const data = row.raw("data") ?? [];
  const cycleTime = row.number("cycleTime", 1, MAX_TIMER_MS);
  if (orError(() => toFrame({ id, data: [] })) instanceof CanError)
    throw row.invalid("id", "an id in hex, such as 305");
  const frame = orError(() => toFrame({ id, data, fd: row.raw("fd"), brs: row.raw("brs") }));
  if (frame instanceof CanError)
    throw row.invalid("data", "up to 8 bytes in hex, or as many as a CAN FD frame holds");
  if (cycleTime === undefined) throw row.invalid("cycleTime", "the milliseconds between frames");
  const signals = [...frame.data].map((startValue, byte) => ({
    ...{ name: `byte${byte}`, startBit: byte * 8, bitLength: 8, startValue },
    ...({ endian: "little", format: "unsigned" } as const),
  }));
  const { ext, fd, brs } = frame;
  return { name: candumpId(frame), id: frame.id, ext, fd, brs, size: signals.length, cycleTime, signals };
}

/** A database of the frames, and the settings that choose all of it. Undefined if the node has none. */
export function readPlainFrames(
  settings: Settings,
): { processor: FrameProcessor; settings: Settings } | undefined {
  const messages = settings.rows("frames").map(describe);
  const names = messages.map(({ name }) => name);
  if (messages.length === 0) return undefined;
  if (settings.list("messages").length > 0 || settings.text("ecu") !== "")
    throw settings.invalid("frames", "empty while messages of a database are chosen");
  if (new Set(names).size < names.length)
    throw settings.invalid("frames", "a list in which each id stands once");
  const rows = messages.map(({ name, signals }) => ({
    message: name,
    values: Object.fromEntries(signals.map((signal) => [signal.name, signal.startValue])),
  }));
  return {
    processor: new FrameProcessor({ messages }),
    settings: new Settings({ ...settings.values, messages: rows }),
  };
}
