import { decimal } from "../../log-format";

const DAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
/** English and German. "Mär" can be in any encoding, or written "Mrz". */
const MONTH_PATTERNS = [
  /^jan/,
  /^feb/,
  /^m.{0,2}r/,
  /^apr/,
  /^ma[iy]/,
  /^jun/,
  /^jul/,
  /^aug/,
  /^sep/,
  /^o[ck]t/,
  /^nov/,
  /^de[cz]/,
];

const DATE = /(\S{3,9}) +(\d{1,2}) +(\d{1,2}):(\d\d):(\d\d(?:[.,]\d{1,9})?)(?: +([ap])m)? +(\d{4})$/;

/** Reads `Tue Nov 14 10:13:20.123 pm 2023`. It has no time zone, so it is taken as local. */
export function parseAscDate(text: string): number | undefined {
  const [, name = "", day, hours, minutes, seconds = "", half, year] =
    DATE.exec(text.slice(-64).toLowerCase()) ?? [];
  const month = MONTH_PATTERNS.findIndex((pattern) => pattern.test(name));
  if (month < 0) return undefined;
  const hour = half === undefined ? Number(hours) : (Number(hours) % 12) + (half === "p" ? 12 : 0);
  return (
    new Date(Number(year), month, Number(day), hour, Number(minutes)).getTime() +
    Math.round(decimal(seconds) * 1000)
  );
}

/** For a whole second. */
export function formatAscDate(time: number): string {
  const date = new Date(time);
  const two = (value: number): string => String(value).padStart(2, "0");
  const clock = [date.getHours(), date.getMinutes(), date.getSeconds()].map(two).join(":");
  return `${DAYS[date.getDay()]} ${MONTHS[date.getMonth()]} ${two(date.getDate())} ${clock}.000 ${date.getFullYear()}`;
}
