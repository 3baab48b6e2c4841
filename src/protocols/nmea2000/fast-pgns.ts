/** From and to. Those between 126976 and 130815 are as the canboat project (Kees Verruijt) has found them. */
const FAST_RANGES = `
  126208-126720 126983-126988 126996 126998 127233 127237 127489-127491 127494-127498 127503-127504
  127506-127507 127509-127514 128275 128520 128538 129029 129038-129041 129044-129045 129284-129285
  129301-129302 129538 129540-129542 129545 129547 129549 129551 129556 129792-129816 130052-130054
  130060-130061 130064-130074 130320-130324 130329-130330 130561-130575 130577-130578 130580-130581
  130583-130584 130586 130816-131071
`;

/** Nothing in a frame says that it is part of a fast packet; only its PGN does. */
export function fastPgns(further: readonly number[]): Set<number> {
  const known = FAST_RANGES.trim()
    .split(/\s+/)
    .flatMap((range) => {
      const [from = 0, to = from] = range.split("-").map(Number);
      return Array.from({ length: to - from + 1 }, (_, index) => from + index);
    });
  return new Set([...known, ...further]);
}
