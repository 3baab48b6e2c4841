import { CanError, selfExplaining, show } from "./errors";

/** Turns a reading of the zone's clocks, given as if it were UTC, into milliseconds since 1970. */
export type TimeZone = (wallTime: number) => number;

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;
/** No zone changes its offset within such a stretch. */
const STRETCH_MS = 15 * MINUTE_MS;

export const TIME_ZONE_FORMS = "UTC, local, an offset such as +02:00, or a name such as Europe/Berlin";

export const UTC: TimeZone = (wallTime) => wallTime;

/** As `Date` does, it takes the earlier of two times that read the same, and the old offset for one that is skipped. */
function zoneWith(offsetAt: (time: number) => number): TimeZone {
  let last = { stretch: NaN, offset: 0 };
  return (wallTime) => {
    const stretch = Math.floor(wallTime / STRETCH_MS) * STRETCH_MS;
    if (Number.isNaN(new Date(Math.abs(stretch) + 2 * DAY_MS).getTime())) return NaN;
    if (stretch !== last.stretch) {
      const before = offsetAt(stretch - DAY_MS);
      const after = offsetAt(stretch + DAY_MS);
      const hasChanged = offsetAt(stretch - before) !== before && offsetAt(stretch - after) === after;
      last = { stretch, offset: hasChanged ? after : before };
    }
    return wallTime - last.offset;
  };
}

export function localZone(): TimeZone {
  return zoneWith((time) => -new Date(time).getTimezoneOffset() * MINUTE_MS);
}

/** Milliseconds ahead of UTC, from "Z", "UTC", "GMT+2", "+02:00" or "-0530". */
export function readOffset(text: string): number | undefined {
  const match = /^(?:z|utc|gmt|(?:utc|gmt)?([+-])(\d\d?)(?::?([0-5]\d)(?::(\d\d))?)?)$/i.exec(text);
  const [, sign, hours = 0, minutes = 0] = match ?? [];
  if (!match || Number(hours) > 15) return undefined;
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE_MS;
}

/** From "UTC", "local", an offset such as "+02:00", or a name such as "Europe/Berlin". */
export function readTimeZone(name: unknown): TimeZone {
  const text = typeof name === "string" ? name.trim() : "";
  const offset = readOffset(text);
  if (offset !== undefined) return (wallTime) => wallTime - offset;
  if (text.toLowerCase() === "local") return localZone();
  try {
    const format = new Intl.DateTimeFormat("en-US", { timeZone: text, timeZoneName: "longOffset" });
    return zoneWith((time) => readOffset(format.format(time).replace(/^.*GMT/, "GMT")) ?? 0);
  } catch {
    throw selfExplaining(
      new CanError("CAN_INVALID_SETTING", `Unknown timeZone ${show(name)}; give ${TIME_ZONE_FORMS}`),
    );
  }
}
