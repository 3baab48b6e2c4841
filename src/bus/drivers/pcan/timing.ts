export const BITRATE_CODES = new Map([
  [5000, 0x7f7f],
  [10_000, 0x672f],
  [20_000, 0x532f],
  [33_333, 0x8b2f],
  [47_619, 0x1414],
  [50_000, 0x472f],
  [83_333, 0x852b],
  [95_238, 0xc34e],
  [100_000, 0x432f],
  [125_000, 0x031c],
  [250_000, 0x011c],
  [500_000, 0x001c],
  [800_000, 0x0016],
  [1_000_000, 0x0014],
]);

const CLOCK_MHZ = 80;
const FEWEST_QUANTA = 5;
/** PEAK's own examples use 2. Both phases get the same one where they can, as CiA advises. */
const PRESCALERS = [2, 1, ...Array.from({ length: 1022 }, (_, index) => index + 3)];
/** Rates such as 83,333 are rounded. */
const TOLERANCE = 2e-5;
const MOST_QUANTA = { nom: 320, data: 40 };

type Phase = keyof typeof MOST_QUANTA;

function phase(name: Phase, rate: number): string | undefined {
  const mostQuanta = MOST_QUANTA[name];
  for (const prescaler of PRESCALERS) {
    const exact = (CLOCK_MHZ * 1e6) / prescaler / rate;
    const quanta = Math.round(exact);
    if (quanta < FEWEST_QUANTA || quanta > mostQuanta || Math.abs(exact / quanta - 1) > TOLERANCE) continue;
    // The bit is sampled at 80%.
    const after = Math.round(quanta / 5);
    return `${name}_brp=${prescaler}, ${name}_tseg1=${quanta - 1 - after}, ${name}_tseg2=${after}, ${name}_sjw=${after}`;
  }
  return undefined;
}

/** What the rate must be instead, if the adapter's clock cannot make it. */
export function checkFdRate(name: Phase, rate: number): string | undefined {
  return phase(name, rate) === undefined ? `a rate that divides ${CLOCK_MHZ} MHz` : undefined;
}

/** The text that `CAN_InitializeFD` takes, for rates that have passed `checkFdRate`. */
export function fdTiming(bitrate: number, dataBitrate: number): string {
  return `f_clock_mhz=${CLOCK_MHZ}, ${phase("nom", bitrate)}, ${phase("data", dataBitrate)}`;
}
