import type { Node } from "node-red";
import { showSome } from "../../src/base/errors";
import { ReportOnce } from "../../src/base/report-once";
import type { TransmitTable } from "../../src/cyclic/transmit-table";

const MOST_NAMED = 20;

/** Returns the function that takes each new table, and warns of its messages whose other pages are left out. */
export function warnOfUnsentPages(node: Node): (table: TransmitTable | undefined) => void {
  const warnings = new ReportOnce<string>({ kindOf: (text) => text, onFirst: (text) => node.warn(text) });
  return (table) => {
    const names = table?.withOnePageSent.map(({ name }) => name) ?? [];
    const text = `Only one multiplexed page is sent of ${showSome(names, MOST_NAMED)}. Press "Send all pages" in the node's dialog or, if one page is what you want, list the message there`;
    warnings.replace(names.length > 0 ? [text] : []);
  };
}
