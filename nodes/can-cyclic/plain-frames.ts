import { readSettings } from "../../src/base/setting-declarations";
import { Settings } from "../../src/base/settings";
import { candumpId } from "../../src/frame/forms/candump";
import { toFrame } from "../../src/frame/to-frame";
import type { MessageDescription } from "../../src/signals/description/description";
import { FrameProcessor } from "../../src/signals/frame-processor";
import { FRAME_COLUMNS } from "./frame-settings";
import { SETTINGS } from "./settings";

/** The `frames` setting. Each frame becomes a message that is named by its id, with a signal for each byte. */

function describe(row: Settings): MessageDescription {
  const { id, data, cycleTime, ...flags } = readSettings(FRAME_COLUMNS, row);
  const frame = toFrame({ ...id, data, ...flags });
  const signals = [...frame.data].map((startValue, byte) => ({
    ...{ name: `byte${byte}`, startBit: byte * 8, bitLength: 8, startValue },
    ...({ endian: "little", format: "unsigned" } as const),
  }));
  const { ext, fd, brs } = frame;
  return { name: candumpId(frame), id: frame.id, ext, fd, brs, size: signals.length, cycleTime, signals };
}

/**
 * A database of the frames, and the settings that choose all of it. Undefined if the node has none.
 * Throws if any of the node's settings is wrong.
 */
export function readPlainFrames(
  settings: Settings,
): { processor: FrameProcessor; settings: Settings } | undefined {
  const messages = readSettings(SETTINGS, settings).frames.map(describe);
  if (messages.length === 0) return undefined;
  const rows = messages.map(({ name, signals }) => ({
    message: name,
    values: Object.fromEntries(signals.map((signal) => [signal.name, signal.startValue])),
  }));
  return {
    processor: new FrameProcessor({ messages }),
    settings: new Settings({ ...settings.values, messages: rows }),
  };
}
