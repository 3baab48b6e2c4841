import { existsSync } from "node:fs";
import { join } from "node:path";
import type * as Koffi from "koffi" with { "resolution-mode": "import" };
import { isArmV6, OWN_KOFFI_FOLDER } from "./host";
import { koffiAdvice } from "./install-advice";
import { OptionalModule } from "./optional-module";

export type KoffiModule = typeof Koffi;

const OWN_KOFFI = join(OWN_KOFFI_FOLDER, "node_modules/koffi");
const KOFFI = new OptionalModule<KoffiModule>(existsSync(OWN_KOFFI) ? OWN_KOFFI : "koffi", koffiAdvice);

/** Throws if koffi is missing, or would end the process with an illegal instruction. It loads nothing. */
export function findKoffi(): void {
  if (isArmV6()) throw KOFFI.missing("cannot run on this processor");
  KOFFI.find();
}

export function loadKoffi(): KoffiModule {
  findKoffi();
  return KOFFI.load();
}

/** Writes an unsigned number or address in the machine's byte order. koffi runs only on little-endian machines. */
export function writeNative(buffer: Buffer, offset: number, size: number, value: number | bigint): void {
  if (size === 8) buffer.writeBigUInt64LE(BigInt(value), offset);
  else buffer.writeUInt32LE(Number(value), offset);
}
