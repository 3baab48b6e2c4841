import type { Node } from "node-red";
import { identityOf } from "../../src/base/errors";
import { ReportOnce } from "../../src/base/report-once";
import { reportError } from "./define-node";

/** Returns a function that takes all that is wrong now, and hands Catch nodes what was not wrong the last time. */
export function standingErrors(node: Node): (errors: readonly Error[]) => void {
  const standing = new ReportOnce<Error>({
    kindOf: identityOf,
    onFirst: (error) => reportError(node, error),
  });
  return (errors) => {
    standing.replace(errors);
  };
}
