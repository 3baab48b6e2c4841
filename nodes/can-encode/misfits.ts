import { attempt, type CanError } from "../../src/base/errors";
import type { ValuesOf } from "../../src/base/setting-declarations";
import { MessageCodec } from "../../src/signals/codec/message-codec";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import { requireSignal } from "../../src/signals/selection";
import type { SETTINGS } from "./settings";

/**
 * Throws if the database lacks the message. A signal or a default value that does not fit is only returned,
 * since an input that does not use it can still be encoded.
 */
export function misfitsOf(processor: FrameProcessor, settings: ValuesOf<typeof SETTINGS>): CanError[] {
  const { message: nameOrId, signal, values, range } = settings;
  if (nameOrId === undefined) return [];
  const [message = processor.getMessage(nameOrId)] = processor.findMessages(nameOrId);
  const misfits: CanError[] = [];
  if (signal !== "") attempt(misfits, () => requireSignal(message, signal));
  attempt(misfits, () => new MessageCodec(message, undefined, false).read(values, range));
  return misfits;
}
