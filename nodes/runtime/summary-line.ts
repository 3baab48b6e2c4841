/**
 * Of a folded object, the Debug sidebar shows the first five properties, and 30 characters of a text.
 * So the line for people goes first, and must begin with what matters most.
 */
export function withSummaryLine<Result extends object>(
  summary: string,
  result: Result,
): { summary: string } & Result {
  return { summary, ...result };
}
