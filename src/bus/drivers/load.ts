import type { DriverName } from ".";
import type { Driver } from "../device";

/**
 * The `driver` that a folder's `index.ts` exports. The list of drivers cannot import it, since the editor reads
 * that list too. The build follows this form of `require` when it joins the engine's modules.
 */
export function loadDriver(name: DriverName): Driver {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  return (require(`./${name}/index.js`) as { driver: Driver }).driver;
}
