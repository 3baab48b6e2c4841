import { execFile } from "node:child_process";
import { randomUUID } from "node:crypto";
import { readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

export interface RegisteredAdapter {
  name: string;
  library: string;
  bits: number;
}

const KEY = String.raw`HKLM\SOFTWARE\PassThruSupport.04.04`;
const LIMIT_MS = 5000;

/** A value as `reg export` writes it: text, a number, or the bytes of a text with variables such as %ProgramFiles%. */
function valueOf(written: string): string {
  if (written.startsWith('"')) return written.slice(1, -1).replace(/\\(.)/g, "$1");
  const [type, digits = ""] = written.split(":");
  if (type === "dword") return String(parseInt(digits, 16));
  const [text = ""] = Buffer.from(digits.replaceAll(",", ""), "hex").toString("utf16le").split("\0");
  return text.replace(/%(.+?)%/g, (whole, name: string) => process.env[name] ?? whole);
}

/** The CAN adapters in a file from `reg export`. */
export function parseRegistry(exported: string, bits: number): RegisteredAdapter[] {
  const unwrapped = exported.replace(/\\\r?\n */g, "");
  return unwrapped.split(/^\[HKEY_/m).flatMap((block) => {
    const entries = [...block.matchAll(/^"(\w+)"=(.*)$/gm)];
    const values = new Map(entries.map(([, key = "", value = ""]) => [key.toLowerCase(), valueOf(value)]));
    const name = values.get("name")?.trim();
    const library = values.get("functionlibrary")?.trim();
    return name && library && Number(values.get("can")) !== 0 ? [{ name, library, bits }] : [];
  });
}

/** `reg query` needs no file, but prints in the console's code page, which garbles letters outside ASCII. */
async function exportKey(bits: number): Promise<string> {
  const program = join(process.env.SystemRoot ?? String.raw`C:\Windows`, "System32", "reg.exe");
  const file = join(tmpdir(), `can-pass-thru-${randomUUID()}.reg`);
  try {
    const options = { timeout: LIMIT_MS, windowsHide: true };
    await promisify(execFile)(program, ["export", KEY, file, `/reg:${bits}`], options);
    return await readFile(file, "utf16le");
  } catch {
    // The key does not exist until an adapter is installed.
    return "";
  } finally {
    // A virus scanner may still hold it.
    await rm(file).catch(() => undefined);
  }
}

/** Windows only. Those that this process can load come first. */
export async function registeredAdapters(): Promise<RegisteredAdapter[]> {
  if (process.platform !== "win32") return [];
  const widths = process.arch === "ia32" ? [32, 64] : [64, 32];
  const views = widths.map(async (bits) => parseRegistry(await exportKey(bits), bits));
  return (await Promise.all(views)).flat();
}
