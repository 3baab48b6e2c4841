export function isWholeNumber(value: unknown, min: number, max: number): value is number {
  return typeof value === "number" && Number.isInteger(value) && value >= min && value <= max;
}

/** Reads text such as "7E0" or "0x7E0" as a number. Anything else stays as it is. */
export function fromHex(value: unknown): unknown {
  return typeof value === "string" && /^\s*(?:0x)?[0-9a-f]{1,8}\s*$/i.test(value)
    ? parseInt(value, 16)
    : value;
}

/** 1234567 as "1.2M", so that a count fits a status or a narrow column. */
export function shortCount(count: number): string {
  if (count < 10_000) return String(count);
  const thousands = Math.min(Math.floor(Math.log10(count) / 3), 4);
  const scaled = count / 1000 ** thousands;
  return `${scaled < 10 ? Math.floor(scaled * 10) / 10 : Math.floor(scaled)}${"kMGT".charAt(thousands - 1)}`;
}
