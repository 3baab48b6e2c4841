import { type Host, OWN_KOFFI_FOLDER } from "./host";

/** The command that mends each native package. Each works with npm 12 too, which runs no install scripts. */

export type Advice = (host: Host, isInstalled: boolean) => string;

const KOFFI_VERSION = "3.3.4";
const ARM_KOFFI_GLIBC = "2.34";

function run(command: string, { folder = "the Node-RED user directory" }: Host): string {
  return `Run "${command}" in ${folder}, and restart Node-RED.`;
}

function addToAddOn(...packages: string[]): string {
  return `Add ${packages.join(" and ")} to the add-on's option npm_packages, and restart the add-on.`;
}

export function hasKoffiBuild({ platform, arch, isArmV6, glibc }: Host): boolean {
  if (platform !== "linux" || arch !== "arm") return true;
  if (isArmV6 || glibc === undefined) return false;
  return glibc.localeCompare(ARM_KOFFI_GLIBC, "en", { numeric: true }) >= 0;
}

export const koffiAdvice: Advice = (host) => {
  const koffi = `koffi@${KOFFI_VERSION}`;
  const binary = `@koromix/koffi-${host.platform}-${host.arch}@${KOFFI_VERSION}`;
  if (!hasKoffiBuild(host))
    return `Its 32-bit ARM build needs ARMv7 and glibc ${ARM_KOFFI_GLIBC}, so not a Pi Zero or 1, Bullseye or Alpine. SocketCAN works there with the binding "package".`;
  if (host.isAddOn) return addToAddOn(koffi, binary);
  // A package for another processor in the user directory would make every later install there fail.
  if (host.arch === "ia32")
    return `For a 32-bit Node.js, run this and restart Node-RED: npm install --prefix "${OWN_KOFFI_FOLDER}" --cpu=ia32 --ignore-scripts ${koffi}`;
  // Its binary is an optional package too.
  return run(`npm install ${koffi} --include=optional`, host);
};

export const serialportAdvice: Advice = (host, isInstalled) => {
  if (!isInstalled)
    return host.isAddOn ? addToAddOn("serialport@13") : run("npm install serialport@13", host);
  return compileAdvice("npm run rebuild --prefix node_modules/@serialport/bindings-cpp", host);
};

export const socketcanAdvice: Advice = (host, isInstalled) => {
  // `npm rebuild` would report success and do nothing, where install scripts are not allowed.
  const compile = "npm run install --prefix node_modules/socketcan";
  if (!isInstalled) return compileAdvice(`npm install socketcan@4 --ignore-scripts && ${compile}`, host);
  return `npm 12 and --ignore-scripts do not compile it, and a new Node.js needs it compiled again. ${compileAdvice(compile, host)}`;
};

function compileAdvice(command: string, host: Host): string {
  const tools =
    host.glibc === undefined
      ? "apk add build-base linux-headers python3"
      : "sudo apt install build-essential python3";
  return `${run(command, host)} That needs a compiler${host.platform === "linux" ? ` (${tools})` : ""}.`;
}
