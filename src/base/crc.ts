export interface CrcParameters {
  /** 8 or 16. */
  width: number;
  /** In the normal notation, also for a reflected CRC. */
  polynomial: number;
  init: number;
  xorOut: number;
  /** Bytes enter, and the result leaves, lowest bit first. */
  reflect?: boolean;
}

/** Over the parts, as if they were joined. */
export type Crc = (...parts: readonly (Uint8Array | readonly number[])[]) => number;

function reversed(value: number, width: number): number {
  let result = 0;
  for (let bit = 0; bit < width; bit++) result = (result << 1) | ((value >> bit) & 1);
  return result;
}

export function crcOf({ width, polynomial, init, xorOut, reflect = false }: CrcParameters): Crc {
  const mask = 2 ** width - 1;
  const table = Uint16Array.from({ length: 256 }, (_, byte) => {
    let crc = byte << (width - 8);
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc >> (width - 1) ? polynomial : 0)) & mask;
    return crc;
  });
  const entering = Uint8Array.from({ length: 256 }, (_, byte) => (reflect ? reversed(byte, 8) : byte));
  return (...parts) => {
    let crc = init;
    for (const part of parts) {
      for (const byte of part)
        crc = ((crc << 8) & mask) ^ (table[(crc >> (width - 8)) ^ (entering[byte] ?? 0)] ?? 0);
    }
    return (reflect ? reversed(crc, width) : crc) ^ xorOut;
  };
}
