import { CanError } from "../base/errors";
import type { Declarations, Setting, SettingOptions } from "../base/setting-declarations";
import { flag, parsedText, wholeNumber } from "../base/setting-kinds";

/** What drivers make their `settings.ts` of. The editor runs those files too, so they import nothing of Node.js. */

/** A driver that does not declare `fd`, `receiveOwn` or `bitrate` refuses them. */
export type DriverSettings = Declarations & { channel: Setting<Channel<unknown> | undefined> };

export interface Channel<Target> {
  /** As the user wrote it. */
  text: string;
  /** What the driver opens. */
  target: Target;
}

type ChannelOptions = Pick<SettingOptions<unknown>, "initial">;

/** `find` gives undefined for a text that is not as `expected` says. Without `ifMissing`, a channel must be given. */
export function channel<Target>(
  find: (text: string) => Target | undefined,
  expected: string,
  options: ChannelOptions & { ifMissing?: string } = {},
): Setting<Channel<Target>> {
  const required = options.ifMissing === undefined ? expected : undefined;
  return optionalChannel(find, expected, { ...options, required }) as Setting<Channel<Target>>;
}

/** For a driver that can find a channel by itself. */
export function optionalChannel<Target>(
  find: (text: string) => Target | undefined,
  expected: string,
  options: SettingOptions<unknown> = {},
): Setting<Channel<Target> | undefined> {
  const convert = (text: string): Channel<Target> | undefined => {
    const target = find(text);
    return target === undefined ? undefined : { text, target };
  };
  return parsedText(convert, expected, { icon: "exchange", ...options });
}

/** For a channel that any text can name. */
export function anyText(text: string): string {
  return text;
}

/** For a condition in `offeredWhen`. */
export function never(): boolean {
  return false;
}

export const FD = flag();
/** For a driver that carries CAN FD frames without being told. */
export const FD_ALWAYS = flag({ offeredWhen: never });
export const RECEIVE_OWN = flag();

export const ANY_BITRATE = wholeNumber(1000, 1_000_000, { icon: "tachometer" });
export const BITRATE = wholeNumber(1000, 1_000_000, { icon: "tachometer", ifMissing: 500_000 });
export const DATA_BITRATE = wholeNumber(1, 12_000_000, {
  icon: "tachometer",
  ifMissing: 2_000_000,
  when: { fd: [true] },
  choices: ["", "1000000", "4000000", "5000000", "8000000"],
});

/** A rate for which the adapter has one of these codes. */
export function rateAmong(rate: Setting<number>, codes: ReadonlyMap<number, unknown>): Setting<number> {
  return {
    ...rate,
    check: (value: number) => checkRate(value, codes),
    choices: rate.choices?.filter((each) => each === "" || codes.has(Number(each))),
  };
}

export function checkRate(rate: number, codes: ReadonlyMap<number, unknown>): string | undefined {
  return codes.has(rate) ? undefined : `one of ${[...codes.keys()].join(", ")}`;
}

/** An adapter's name for a rate that has passed `checkRate`. */
export function codeOfRate<Code>(rate: number, codes: ReadonlyMap<number, Code>): Code {
  const code = codes.get(rate);
  if (code === undefined) throw new RangeError(`There is no code for ${rate} bit/s`);
  return code;
}

/** `key` is the setting that asks for it, if one does. */
export function unsupported(driver: string, what: string, key?: string): CanError {
  const details = key === undefined ? undefined : { field: [key] };
  return new CanError("CAN_UNSUPPORTED", `The ${driver} driver, as it is set, cannot ${what}`, details);
}
