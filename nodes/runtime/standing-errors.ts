import type { Node } from "node-red";
import { reportError } from "./define-node";

/** The name that is suggested can change while the fault stays the same. */
function identityOf({ message }: Error): string {
  return message.replace(/ Did you mean ".*"\?/, "");
}

/** Returns a function that takes all that is wrong now, and hands Catch nodes what was not wrong the last time. */
export function standingErrors(node: Node): (errors: readonly Error[]) => void {
  let standing = new Map<string, Error>();
  return (errors) => {
    const earlier = standing;
    standing = new Map(errors.map((error) => [identityOf(error), error]));
    for (const [identity, error] of standing) if (!earlier.has(identity)) reportError(node, error);
  };
}
