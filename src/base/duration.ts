const UNITS: [name: string, ms: number][] = [
  ["years", 31_557_600_000],
  ["days", 86_400_000],
  ["h", 3_600_000],
  ["min", 60_000],
];

/** Roughly, for people: "45 s", "20 min", "3 days". */
export function roughDuration(ms: number): string {
  const [name, unit] = UNITS.find(([, each]) => ms >= 2 * each) ?? ["s", 1000];
  return `${Math.round(ms / unit)} ${name}`;
}
