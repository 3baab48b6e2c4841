/** For a longer part that repeats itself, `includes` can take the product of both lengths. */
const LONGEST_PLAIN_PART = 250;

/** As `text.includes(part)`, in linear time. It is the search of Knuth, Morris and Pratt. */
export function contains(text: string, part: string): boolean {
  if (part.length <= LONGEST_PLAIN_PART) return text.includes(part);
  if (part.length > text.length) return false;
  /** For each length of a match, how much of it still counts when the next character differs. */
  const fallbacks = new Uint32Array(part.length + 1);
  const extend = (length: number, code: number): number => {
    let matched = length;
    while (matched > 0 && part.charCodeAt(matched) !== code) matched = fallbacks[matched] ?? 0;
    return part.charCodeAt(matched) === code ? matched + 1 : 0;
  };
  for (let at = 1; at < part.length; at++)
    fallbacks[at + 1] = extend(fallbacks[at] ?? 0, part.charCodeAt(at));
  let matched = 0;
  for (let at = 0; at < text.length && matched < part.length; at++)
    matched = extend(matched, text.charCodeAt(at));
  return matched === part.length;
}
