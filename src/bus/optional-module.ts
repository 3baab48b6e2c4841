import { CanError, toError } from "../base/errors";
import { thisHost } from "./host";
import type { Advice } from "./install-advice";

function isFound(request: string): boolean {
  try {
    require.resolve(request);
    return true;
  } catch {
    return false;
  }
}

/**
 * A native dependency, without which the package still installs and decodes.
 * Native code can end a process with no error to catch, so Node-RED's own process may `find` it, but never `load` it.
 */
export class OptionalModule<Exports> {
  /** `compiled` is a file that only its install script makes. */
  constructor(
    private readonly name: string,
    private readonly advice: Advice,
    private readonly compiled?: string,
  ) {}

  /** Throws if its files are missing. */
  find(): void {
    const { name, compiled } = this;
    if (!isFound(name)) throw this.missing("is not installed");
    if (compiled !== undefined && !isFound(`${name}/${compiled}`)) throw this.missing("is not compiled");
  }

  load(): Exports {
    this.find();
    try {
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- it may be absent, and its users are synchronous
      return require(this.name) as Exports;
    } catch (thrown) {
      const [cause] = toError(thrown).message.split("\n");
      throw this.missing(`cannot be loaded (${cause})`);
    }
  }

  missing(state: string): CanError {
    const advice = this.advice(thisHost(), isFound(this.name));
    return new CanError("CAN_DRIVER_MISSING", `The optional package "${this.name}" ${state}. ${advice}`);
  }
}
