import { fork } from "node:child_process";
import { join } from "node:path";
import { errorOf, type Problem } from "../../base/errors";
import { type FoundChannel, unavailable } from "../../bus/device";
import type { DriverName } from "../../bus/drivers";
import { loadDriver } from "../../bus/drivers/load";
import { childEnvironment } from "./child-environment";

export type Findings = { channels: FoundChannel[] } | { error: Problem };

const MAIN = join(__dirname, "../process/list-channels.js");
const LIMIT_MS = 10_000;

/** However many editors ask, each driver has one search at a time. */
const searches = new Map<DriverName, Promise<FoundChannel[]>>();

function searchInChild(driver: DriverName, execPath: string | undefined): Promise<FoundChannel[]> {
  return new Promise((resolve, reject) => {
    const options = { execPath, execArgv: [], env: childEnvironment(), windowsHide: true };
    fork(MAIN, [driver, String(process.pid)], { ...options, timeout: LIMIT_MS, killSignal: "SIGKILL" })
      .on("message", (found: Findings) =>
        "error" in found ? reject(errorOf(found.error)) : resolve(found.channels),
      )
      .on("error", ({ message }) =>
        reject(unavailable(`The search for adapters could not start (${message})`)),
      )
      .on("close", () =>
        reject(unavailable("The vendor's library hung or crashed in the search for adapters")),
      );
  });
}

/** The channels on this machine. A vendor's library is asked in a process of its own. */
export async function findChannels(driver: DriverName, nodePath?: string): Promise<FoundChannel[]> {
  if (!loadDriver(driver).listLoadsLibrary) return loadDriver(driver).list();
  const search =
    searches.get(driver) ?? searchInChild(driver, nodePath).finally(() => searches.delete(driver));
  searches.set(driver, search);
  return search;
}
