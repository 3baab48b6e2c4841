import { problemOf, toError } from "../../base/errors";
import type { DriverName } from "../../bus/drivers";
import { loadDriver } from "../../bus/drivers/load";
import type { Findings } from "../client/find-channels";
import { ControlPipe } from "../ipc/control-pipe";
import { openPipesToNodeRed } from "../ipc/pipes";
import { startOrphanGuard } from "./orphan-guard";

/** A process that lists one driver's channels for the editor, and ends. */

async function search(driver: DriverName): Promise<Findings> {
  try {
    // The limit on a search is kept by the parent, and goes with it.
    await startOrphanGuard({ parentId: Number(process.argv[3]), closeMs: 0 });
    return { channels: await loadDriver(driver).list() };
  } catch (thrown) {
    return { error: problemOf(toError(thrown)) };
  }
}

const control = new ControlPipe<Findings, never>(() => undefined);
control.writeTo(openPipesToNodeRed().reports);
void search(process.argv[2] as DriverName).then((found) =>
  control.send(found, undefined, () => process.exit()),
);
