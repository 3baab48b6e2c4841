const SCREEN_TIME = /\((\d{3}[.,]\d{1,9})\)[^#\n]{0,80}\[/g;
/** Frames of two interfaces change places by less than this share of their time. */
const SWAP_SHARE = 0.05;
const LONGEST_LOOK_BACK = 16;

/**
 * Whether the times at the start of a log are those of `-td`, the gaps between frames, and not those of `-tz`.
 * They look alike. Gaps go up and down, whereas times keep growing, though they may step back now and then.
 */
export function timesAreGaps(head: string): boolean {
  const times = [...head.matchAll(SCREEN_TIME)].map(([, time = ""]) => Number(time.replace(",", ".")));
  const last = times.at(-1) ?? 0;
  const fallsFar = times.some((time, index) => {
    const earlier = times[index - 1] ?? 0;
    return time < earlier && !(earlier - time < earlier * SWAP_SHARE && last > earlier * 1.5);
  });
  const lookBack = Math.min(Math.max(1, times.length >> 2), LONGEST_LOOK_BACK);
  const grown = times.slice(lookBack).filter((time, index) => time > (times[index] ?? 0));
  return fallsFar && grown.length <= (times.length - lookBack) * 0.75;
}
