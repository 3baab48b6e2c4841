import type { Settings } from "../../src/base/settings";
import { readDeadbands } from "../../src/signals/changes/deadband";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import { select, type Selection } from "../../src/signals/selection";

/** What the node's settings choose. A deadband for a signal that does not exist is among the errors. */
export function selectFor(processor: FrameProcessor, settings: Settings): Selection {
  const { chosen, errors } = select(processor, settings.texts("messages"), settings.texts("signals"));
  const banded = [...(readDeadbands(settings)?.named.keys() ?? [])];
  return {
    chosen,
    errors: banded.length > 0 ? [...errors, ...select(processor, [], banded).errors] : errors,
  };
}
