import { existsSync } from "node:fs";
import { machine } from "node:os";
import { dirname, join, sep } from "node:path";

/** What decides whether a native package can work here, and how it is installed. */
export interface Host {
  platform: NodeJS.Platform;
  arch: NodeJS.Architecture;
  isArmV6: boolean;
  /** Such as "2.36". A Linux without it has musl. */
  glibc: string | undefined;
  /** Where npm has installed this package. Undefined if that was globally, or by a link. */
  folder: string | undefined;
  /** The folder is the one that Home Assistant's add-on fills at each start, without optional packages. */
  isAddOn: boolean;
}

/** npm installs only the koffi for its own processor, so a Node.js for another has one in this folder beside it. */
export const OWN_KOFFI_FOLDER = join(dirname(process.execPath), "koffi");

export function isArmV6(): boolean {
  return /^armv[56]/.test(machine());
}

function glibcVersion(): string | undefined {
  if (process.platform !== "linux") return undefined;
  const { report } = process;
  const before: unknown = Reflect.get(report, "excludeNetwork");
  // The report would else look up the name of every socket's peer.
  Reflect.set(report, "excludeNetwork", true);
  const { header } = report.getReport() as { header: { glibcVersionRuntime?: string } };
  Reflect.set(report, "excludeNetwork", before ?? false);
  return header.glibcVersionRuntime;
}

function installFolder(): string | undefined {
  const end = __dirname.indexOf(`${sep}node_modules${sep}`);
  const folder = __dirname.slice(0, end);
  return end > 0 && existsSync(join(folder, "package.json")) ? folder : undefined;
}

let host: Host | undefined;

/** The first call takes some milliseconds. */
export function thisHost(): Host {
  if (host) return host;
  const { platform, arch, env } = process;
  const folder = installFolder();
  const isAddOn = folder === "/opt" && "SUPERVISOR_TOKEN" in env;
  host = { platform, arch, isArmV6: isArmV6(), glibc: glibcVersion(), folder, isAddOn };
  return host;
}
