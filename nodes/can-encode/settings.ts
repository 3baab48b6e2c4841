import type { ValuesOf } from "../../src/base/setting-declarations";
import { exactText, flag, record, wholeNumber } from "../../src/base/setting-kinds";
import type { EncodeOptions } from "../../src/signals/codec/message-codec";
import { MESSAGE, RANGE } from "../../src/signals/message-settings";
import { DATABASE, NAME } from "../common-settings";

function hasDefaults({ values }: { values: object }): boolean {
  return Object.keys(values).length > 0;
}

/** Those that the dialog's preview needs too. */
export const ENCODING_SETTINGS = {
  values: record(),
  range: RANGE,
  fill: wholeNumber(0, 255, { icon: "square-o" }),
};

export const SETTINGS = {
  name: NAME,
  database: DATABASE,
  message: { ...MESSAGE, required: "set where there are default values", requiredWhen: hasDefaults },
  signal: exactText(),
  values: ENCODING_SETTINGS.values,
  keepLast: flag(),
  range: ENCODING_SETTINGS.range,
  fill: ENCODING_SETTINGS.fill,
};

export function encodeOptionsOf(settings: ValuesOf<typeof ENCODING_SETTINGS>): EncodeOptions {
  return {
    range: settings.range,
    fill: settings.fill,
    defaults: hasDefaults(settings) ? settings.values : undefined,
  };
}
