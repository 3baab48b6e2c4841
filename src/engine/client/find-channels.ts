import { join } from "node:path";
import { errorOf, type Problem, toError } from "../../base/errors";
import { type FoundChannel, unavailable } from "../../bus/device";
import type { DriverName } from "../../bus/drivers";
import { loadDriver } from "../../bus/drivers/load";
import { NodeChild } from "./node-child";

export type Findings = { channels: FoundChannel[] } | { error: Problem };

const MAIN = join(__dirname, "../process/list-channels.js");
const LIMIT_MS = 10_000;

/** However many editors ask, each driver has one search at a time. */
const searches = new Map<DriverName, Promise<FoundChannel[]>>();

function searchInChild(driver: DriverName, program = process.execPath): Promise<FoundChannel[]> {
  return new Promise((resolve, reject) => {
    const child = new NodeChild<never, Findings>(program, [MAIN, driver], {
      message: (found) => ("error" in found ? reject(errorOf(found.error)) : resolve(found.channels)),
      frames: (pipe) => pipe.resume(),
    });
    const limit = setTimeout(() => child.signal("SIGKILL"), LIMIT_MS);
    void child.ended
      .then(
        () => "The vendor's library hung or crashed in the search for adapters",
        (thrown: unknown) => `The search for adapters could not start (${toError(thrown).message})`,
      )
      .then((cause) => {
        clearTimeout(limit);
        reject(unavailable(cause));
      });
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
