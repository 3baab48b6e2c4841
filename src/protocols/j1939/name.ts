/** The fields of the 64-bit NAME with their widths, from the lowest bit. */
const FIELDS = [
  ["identity", 21],
  ["manufacturer", 11],
  ["ecuInstance", 3],
  ["functionInstance", 5],
  ["function", 8],
  ["reserved", 1],
  ["vehicleSystem", 7],
  ["vehicleSystemInstance", 4],
  ["industryGroup", 3],
  ["arbitraryAddress", 1],
] as const;

export type NameFields = Record<(typeof FIELDS)[number][0], number>;

export function fieldsOfName(name: bigint): NameFields {
  let rest = name;
  const entries = FIELDS.map(([field, width]) => {
    const value = Number(BigInt.asUintN(width, rest));
    rest >>= BigInt(width);
    return [field, value];
  });
  return Object.fromEntries(entries) as NameFields;
}

export function nameOfFields(fields: Partial<NameFields>): bigint {
  return FIELDS.reduceRight(
    (name, [field, width]) => (name << BigInt(width)) | BigInt.asUintN(width, BigInt(fields[field] ?? 0)),
    0n,
  );
}

/** Sixteen hex digits, the highest first, as other tools show a NAME. */
export function nameText(name: bigint): string {
  return name.toString(16).toUpperCase().padStart(16, "0");
}
