import type * as Koffi from "koffi" with { "resolution-mode": "import" };
import { requireOptional } from "./optional-module";

export type KoffiModule = typeof Koffi;

export function loadKoffi(): KoffiModule {
  return requireOptional(
    "koffi",
    'Run "npm install koffi@3.3.4" in the Node-RED user directory; it needs no compiler.',
  ) as KoffiModule;
}

/** Writes an unsigned number or address in the machine's byte order. koffi runs only on little-endian machines. */
export function writeNative(buffer: Buffer, offset: number, size: number, value: number | bigint): void {
  if (size === 8) buffer.writeBigUInt64LE(BigInt(value), offset);
  else buffer.writeUInt32LE(Number(value), offset);
}
