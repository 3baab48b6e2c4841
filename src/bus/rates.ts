import type { Settings } from "../base/settings";

export const USUAL_BITRATE = 500_000;

export function readDataBitrate(settings: Settings): number {
  return settings.wholeNumber("dataBitrate", 1, 12_000_000) ?? 2_000_000;
}

/** An adapter's name for a rate. `key` is the setting that the rate came from. */
export function codeOfRate<Code>(
  settings: Settings,
  key: string,
  rate: number,
  codes: ReadonlyMap<number, Code>,
): Code {
  const code = codes.get(rate);
  if (code === undefined) throw settings.invalid(key, `one of ${[...codes.keys()].join(", ")}`);
  return code;
}
