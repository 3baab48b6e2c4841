import { closeSync, existsSync, openSync, readdirSync, readFileSync, readSync } from "node:fs";
import { release } from "node:os";
import { CanError, selfExplaining, show } from "../../../base/errors";
import { type ControllerState, type FoundChannel, unavailable } from "../../device";
import type { LinkFacts } from "./controller";
import { askController } from "./netlink";

/** What the kernel says about a network interface. Reading sysfs never waits. */

const SYSFS = "/sys/class/net";
const ARPHRD_CAN = 280;
const IFF_UP = 1;
const CLASSIC_MTU = 16;

function attribute(name: string, key: string): number | undefined {
  try {
    return Number(readFileSync(`${SYSFS}/${name}/${key}`, "latin1"));
  } catch {
    return undefined;
  }
}

function isUp(name: string): boolean {
  return ((attribute(name, "flags") ?? 0) & IFF_UP) !== 0;
}

function isClassic(name: string): boolean {
  return attribute(name, "mtu") === CLASSIC_MTU;
}

export function listInterfaces(): FoundChannel[] {
  let names: string[];
  try {
    names = readdirSync(SYSFS);
  } catch {
    return [];
  }
  return names
    .filter((name) => attribute(name, "type") === ARPHRD_CAN)
    .map((name) => ({
      channel: name,
      detail: `${isUp(name) ? "up" : "down"}${isClassic(name) ? "" : ", FD"}`,
    }));
}

/** Why a machine may show no CAN interface although its adapter is plugged in. */
export function adviceForSandbox(kernelRelease: string, isContainer: boolean): string | undefined {
  if (/linuxkit|microsoft/i.test(kernelRelease))
    return "The kernels of Docker Desktop and WSL may have no CAN. Use the socketcand or Ethernet driver, or run Node-RED outside them with your adapter's own driver";
  return isContainer
    ? "A container sees the host's CAN interfaces only with host networking (--network host)"
    : undefined;
}

export function missingInterface(name: string): CanError {
  const found = listInterfaces().map(({ channel }) => channel);
  const others = found.length > 0 ? `Found: ${found.join(", ")}.` : "This machine has no CAN interface.";
  const advice = `Plug the adapter in, or for a trial run: sudo ip link add ${name} up type vcan`;
  const isContainer = ["/.dockerenv", "/run/.containerenv"].some((marker) => existsSync(marker));
  const sandbox = found.length > 0 ? undefined : adviceForSandbox(release(), isContainer);
  return selfExplaining(
    unavailable(`There is no interface ${show(name)}. ${others} ${sandbox ? `${sandbox}. ` : ""}${advice}`),
  );
}

export function interfaceDown(name: string): CanError {
  const bitrate = name.startsWith("vcan") ? "" : " type can bitrate 500000";
  return selfExplaining(
    unavailable(`The interface ${name} is down. Bring it up with: sudo ip link set ${name} up${bitrate}`),
  );
}

/** What is wrong with an interface that exists. In some containers sysfs shows none, and then nothing is known. */
export function linkProblem(name: string): CanError | undefined {
  const type = attribute(name, "type");
  if (type === undefined) return undefined;
  if (type !== ARPHRD_CAN) return selfExplaining(unavailable(`The interface ${name} is not a CAN interface`));
  return isUp(name) ? undefined : interfaceDown(name);
}

export function exists(name: string): boolean {
  return attribute(name, "type") !== undefined;
}

export function fdProblem(name: string): CanError | undefined {
  if (!isClassic(name)) return undefined;
  const advice = `Set it down, then: sudo ip link set ${name} up type can bitrate 500000 dbitrate 2000000 fd on`;
  return selfExplaining(
    new CanError("CAN_UNSUPPORTED", `The interface ${name} is not set up for CAN FD. ${advice}`),
  );
}

/** Keeps the files of an interface open, because its carrier is read as often as frames are sent. */
export class LinkStatus implements LinkFacts {
  private readonly files = new Map<string, number>();
  private readonly scratch = Buffer.alloc(32);

  constructor(private readonly name: string) {}

  private read(key: string): string | undefined {
    try {
      const fd = this.files.get(key) ?? openSync(`${SYSFS}/${this.name}/${key}`, "r");
      this.files.set(key, fd);
      return this.scratch.toString("latin1", 0, readSync(fd, this.scratch, { position: 0 })).trim();
    } catch {
      return undefined;
    }
  }

  hasCarrier(): boolean | undefined {
    const carrier = this.read("carrier");
    return carrier === undefined ? undefined : carrier === "1";
  }

  isOperating(): boolean {
    return this.read("operstate") !== "down";
  }

  controllerState(): ControllerState | undefined {
    return askController(this.name);
  }

  // Drivers differ in which of the two they count, and some count both.
  overruns(): number | undefined {
    const counts = ["rx_over_errors", "rx_fifo_errors"].map((key) => Number(this.read(`statistics/${key}`)));
    return counts.some(Number.isNaN) ? undefined : Math.max(...counts);
  }

  close(): void {
    for (const fd of this.files.values()) closeSync(fd);
    this.files.clear();
  }
}
