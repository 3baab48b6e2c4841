export function isWholeNumber(value: unknown, min: number, max: number): value is number {
  return typeof value === "number" && Number.isInteger(value) && value >= min && value <= max;
}

/** Reads text such as "7E0" or "0x7E0" as a number. Anything else stays as it is. */
export function fromHex(value: unknown): unknown {
  return typeof value === "string" && /^\s*(?:0x)?[0-9a-f]{1,8}\s*$/i.test(value)
    ? parseInt(value, 16)
    : value;
}
