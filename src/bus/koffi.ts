import type * as Koffi from "koffi" with { "resolution-mode": "import" };
import { requireOptional } from "./optional-module";

export type KoffiModule = typeof Koffi;

const VERSION = "3.3.4";

function advice(): string {
  const { platform, arch } = process;
  const install = `Run "npm install koffi@${VERSION}" in the Node-RED user directory`;
  // npm installs only the binary for the Node.js that it runs on, and an engine may run on another.
  if (arch === "ia32")
    return `For a 32-bit Node.js, run "npm install --force @koromix/koffi-${platform}-ia32@${VERSION}" in the Node-RED user directory.`;
  if (arch !== "arm") return `${install}; it needs no compiler.`;
  return `${install}. Its 32-bit ARM build needs ARMv7 and glibc 2.34, so not a Pi Zero or 1, Bullseye or Alpine. There, install a compiler (sudo apt install build-essential python3) and use the "socketcan" package.`;
}

export function loadKoffi(): KoffiModule {
  return requireOptional("koffi", advice()) as KoffiModule;
}

/** Writes an unsigned number or address in the machine's byte order. koffi runs only on little-endian machines. */
export function writeNative(buffer: Buffer, offset: number, size: number, value: number | bigint): void {
  if (size === 8) buffer.writeBigUInt64LE(BigInt(value), offset);
  else buffer.writeUInt32LE(Number(value), offset);
}
