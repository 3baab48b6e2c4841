import { CanError, toError } from "../base/errors";

/** Loads a native dependency on first use, so that the package installs and decodes without it. */
export function requireOptional(name: string, advice: string): unknown {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- it may be absent, and its users are synchronous
    return require(name);
  } catch (thrown) {
    const [cause] = toError(thrown).message.split("\n");
    throw new CanError(
      "CAN_DRIVER_MISSING",
      `The optional package "${name}" is not installed or not built (${cause}). ${advice}`,
    );
  }
}
