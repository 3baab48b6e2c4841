/** 0x080, 080 and 80 are one id. */
function plain(word: string): string {
  return word.toLowerCase().replace(/^(?:0x)?0*(?=[\da-f]+$)/, "");
}

/** From the best fit to the worst. */
const FITS: ((word: string, query: string) => boolean)[] = [
  (word, query) => word === query,
  (word, query) => plain(word) === plain(query),
  (word, query) => word.toLowerCase().startsWith(query.toLowerCase()),
  (word, query) => word.toLowerCase().includes(query.toLowerCase()),
];

export const NO_FIT = FITS.length;

/** How well the best of these names and ids fits what was typed. Lower is better, down to `NO_FIT`. */
export function searchRank(words: readonly string[], query: string): number {
  const rank = FITS.findIndex((fits) => words.some((word) => fits(word, query)));
  return rank < 0 ? NO_FIT : rank;
}

/** Those of one rank keep their order. */
export function bestFirst<Item>(items: readonly Item[], rankOf: (item: Item) => number): Item[] {
  return items
    .map((item) => ({ item, rank: rankOf(item) }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ item }) => item);
}
