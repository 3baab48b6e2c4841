import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";

export interface RegisteredAdapter {
  name: string;
  library: string;
  bits: number;
}

const KEY = String.raw`HKLM\SOFTWARE\PassThruSupport.04.04`;

/** The CAN adapters in the output of `reg query /s`. */
export function parseRegistry(output: string, bits: number): RegisteredAdapter[] {
  return output.split(/^HKEY_/m).flatMap((block) => {
    const entries = [...block.matchAll(/^ +(\S+) +REG_\w+ +(.*?)\s*$/gm)];
    const values = new Map(entries.map(([, key = "", value = ""]) => [key.toLowerCase(), value]));
    const name = values.get("name");
    const library = values.get("functionlibrary");
    return name && library && Number(values.get("can")) !== 0 ? [{ name, library, bits }] : [];
  });
}

/** Windows only. Those that this process can load come first. */
export async function registeredAdapters(): Promise<RegisteredAdapter[]> {
  if (process.platform !== "win32") return [];
  const program = join(process.env.SystemRoot ?? String.raw`C:\Windows`, "System32", "reg.exe");
  const views = (process.arch === "ia32" ? [32, 64] : [64, 32]).map((bits) =>
    promisify(execFile)(program, ["query", KEY, "/s", `/reg:${bits}`], {
      timeout: 5000,
      windowsHide: true,
    }).then(
      ({ stdout }) => parseRegistry(stdout, bits),
      // The key does not exist until an adapter is installed.
      () => [],
    ),
  );
  return (await Promise.all(views)).flat();
}
