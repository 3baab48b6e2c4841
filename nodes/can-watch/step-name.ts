/** What reports call a step: its node's name, or else its condition. The editor uses this too. */
export function stepName({ name, signal, operator, value }: Record<string, unknown>): string {
  const text = (part: unknown): string =>
    typeof part === "string" || typeof part === "number" ? String(part).trim() : "";
  return (
    text(name) ||
    (text(signal) ? `${text(signal)} ${text(operator) || "=="} ${text(value)}`.trim() : "expect")
  );
}
