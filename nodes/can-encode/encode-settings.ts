import type { Settings } from "../../src/base/settings";
import type { EncodeOptions } from "../../src/signals/codec/message-codec";
import { RANGE_MODES } from "../../src/signals/plan/to-raw";

export function readEncodeOptions(settings: Settings): EncodeOptions {
  const defaults = settings.record("values");
  return {
    range: settings.choice("range", RANGE_MODES),
    fill: settings.wholeNumber("fill", 0, 255),
    defaults: Object.keys(defaults).length > 0 ? defaults : undefined,
  };
}
