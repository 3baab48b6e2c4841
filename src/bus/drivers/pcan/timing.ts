import type { Settings } from "../../../base/settings";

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

function phase(name: string, rate: number, mostQuanta: number): string | undefined {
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

/** The text that `CAN_InitializeFD` takes. */
export function fdTiming(settings: Settings, bitrate: number, dataBitrate: number): string {
  const nominal = phase("nom", bitrate, 320);
  const data = phase("data", dataBitrate, 40);
  if (nominal !== undefined && data !== undefined) return `f_clock_mhz=${CLOCK_MHZ}, ${nominal}, ${data}`;
  throw settings.invalid(nominal ? "dataBitrate" : "bitrate", `a rate that divides ${CLOCK_MHZ} MHz`);
}
