const MOST_LISTED = 10;

/** Such as "2 faults: P0133, P0420". */
export function summariseFaults(codes: readonly string[]): string {
  if (codes.length === 0) return "No faults";
  const listed = codes.slice(0, MOST_LISTED).join(", ");
  const more = codes.length > MOST_LISTED ? ", …" : "";
  return `${codes.length} ${codes.length === 1 ? "fault" : "faults"}: ${listed}${more}`;
}
