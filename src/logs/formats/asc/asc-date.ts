import { readOffset, type TimeZone } from "../../../base/time-zone";
import { decimal } from "../../log-format";

const DAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
/** In the languages of western Europe. An accented letter can be in any encoding, and "Mär" can be written "Mrz". */
const MONTH_PATTERNS = [
  /^(?:jan|ene|gen)/,
  /^f.{1,2}[bv]/,
  /^m(?:a|aa|ae|[^a-z]{1,2})?r/,
  /^a[pvb]r/,
  /^m(?:a[iygj]|ei)/,
  /^(?:jun|juin|giu)/,
  /^(?:jul|juil|lug)/,
  /^a(?:ug|go|o.{1,2}t)/,
  /^se[pt]/,
  /^o[ckut]t/,
  /^nov/,
  /^d(?:[ei]|[^a-z]{1,2})[cz]/,
];

const CLOCK = /(?:^|[\sT])(\d{1,2}):(\d\d):(\d\d(?:[.,]\d{1,9})?)(?: ?([ap])\.?m\b\.?)?/i;
const ZONE = /(?:^|\s)((?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?|UTC|GMT|Z)(?=\s|$)/i;
/** Those that mean one thing only. */
const ZONE_NAMES = new Map(
  Object.entries({ cet: "+1", mez: "+1", cest: "+2", mesz: "+2", jst: "+9", kst: "+9" }),
);

type Day = [year: number, month: number, day: number];

function numericDay(text: string): Day | undefined {
  const [, a, mark, b, c] = /(\d{1,4})([-./])(\d\d?)\2(\d{1,4})/.exec(text) ?? [];
  const first = Number(a);
  const second = Number(b);
  const third = Number(c);
  if (a?.length === 4) return [first, second, third];
  if (c?.length !== 4) return undefined;
  if (mark === "." || first > 12 || first === second) return [third, second, first];
  // Else 01/02/2024 could be either.
  return second > 12 ? [third, first, second] : undefined;
}

function spelledDay(words: readonly string[]): Day | undefined {
  // The last, since "mar" is a day of the week too.
  const month = words
    .map((word) => MONTH_PATTERNS.findIndex((each) => each.test(word)))
    .findLast((at) => at >= 0);
  const [year, day] = [/^\d{4}$/, /^\d\d?\.?$/].map((pattern) => words.find((word) => pattern.test(word)));
  return month === undefined || !year || !day ? undefined : [Number(year), month + 1, Number(day)];
}

/** Reads `Tue Nov 14 10:13:20.123 pm 2023`, and dates as other tools spell them. `zone` is for those that name none. */
export function parseAscDate(text: string, zone: TimeZone): number | undefined {
  const line = text.slice(0, 160).replace(/\(.*\)/, "");
  const [clock = "", hours, minutes, seconds = "", half] = CLOCK.exec(line) ?? [];
  const rest = line.replace(clock, " ");
  const words = rest.toLowerCase().split(/[\s,]+/);
  const [year, month, day] = numericDay(rest) ?? spelledDay(words) ?? [];
  if (!clock || year === undefined || !month || month > 12 || !day || day > 31) return undefined;
  const hour = half === undefined ? Number(hours) : (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0);
  const wallTime =
    Date.UTC(year, month - 1, day, hour, Number(minutes)) + Math.round(decimal(seconds) * 1000);
  const offset = readOffset(
    ZONE.exec(rest)?.[1] ?? words.map((word) => ZONE_NAMES.get(word)).find(Boolean) ?? "",
  );
  return offset === undefined ? zone(wallTime) : wallTime - offset;
}

/** For a whole second. */
export function formatAscDate(time: number): string {
  const date = new Date(time);
  const two = (value: number): string => String(value).padStart(2, "0");
  const clock = [date.getHours(), date.getMinutes(), date.getSeconds()].map(two).join(":");
  return `${DAYS[date.getDay()]} ${MONTHS[date.getMonth()]} ${two(date.getDate())} ${clock}.000 ${date.getFullYear()}`;
}
