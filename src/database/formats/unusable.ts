import { CanError } from "../../base/errors";

/** Why a part of a file is left out. It is caught, and becomes a warning. */
export function unusable(cause: string): CanError {
  return new CanError("CAN_DBC_INVALID", cause);
}

/** The result, or why the part is unusable. Any other error, such as a full heap, ends the reading of the file. */
export function orUnusable<Result>(action: () => Result): Result | CanError {
  try {
    return action();
  } catch (thrown) {
    if (thrown instanceof CanError && thrown.code === "CAN_DBC_INVALID") return thrown;
    throw thrown;
  }
}
