/** A rate or a preset, the quanta before and after the sample point, and the jump width. */
export type Timing = [rate: number, before: number, after: number, jump: number];

/** Presets count down from −1, and those for CAN FD from −1000. */
const CLASSIC_PRESETS = [1_000_000, 500_000, 250_000, 125_000, 100_000, 62_500, 50_000, 83_333, 10_000];
const FD_PRESETS = [500_000, 1_000_000, 2_000_000, 4_000_000, 8_000_000];

function preset(presets: number[], first: number, rate: number): Timing | undefined {
  const index = presets.indexOf(rate);
  return index < 0 ? undefined : [first - index, 0, 0, 0];
}

/** Other rates are given in quanta. The library refuses those that its adapter's clock cannot make. */
export function nominalTiming(rate: number, fd: boolean): Timing {
  if (fd) return preset(FD_PRESETS, -1000, rate) ?? [rate, 15, 4, 4];
  return preset(CLASSIC_PRESETS, -1, rate) ?? [rate, 7, 2, 2];
}

export function dataTiming(rate: number): Timing {
  return preset(FD_PRESETS, -1000, rate) ?? [rate, 5, 2, 2];
}
