import type { FrameProcessor } from "../../src/signals/frame-processor";
import { select, type Selection } from "../../src/signals/selection";
import type { DecodeSettings } from "./settings";

/** What the node's settings choose. A deadband for a signal that does not exist is among the errors. */
export function selectFor(
  processor: FrameProcessor,
  { messages, signals, deadband }: DecodeSettings,
): Selection {
  const { chosen, errors } = select(processor, messages, signals);
  const banded = [...(deadband?.named.keys() ?? [])];
  return {
    chosen,
    errors: banded.length > 0 ? [...errors, ...select(processor, [], banded).errors] : errors,
  };
}
