import type { FrameFilter } from "../../bus/filter";
import { formatId, MAX_EXTENDED_ID } from "../../frame/frame";
import type { CanId } from "../isotp/frames";
import { isFunctional, OBD_BROADCAST } from "../isotp/ids";

/** Where requests go, and where their answers are expected. */
export interface Ids {
  tx: CanId;
  rx: readonly FrameFilter[];
}

const FIRST_UDS_SERVICE = 0x10;
const PRIORITY_BITS = 0x1c000000;
const SHOWN_BYTES = 8;

/** Such as "7E8", "7E8-7EF" or "18DAF1xx". */
function idsOf({ id, mask, format }: FrameFilter, tx: CanId): string {
  const ext = format === "extended";
  if (mask === MAX_EXTENDED_ID) return formatId(id, ext);
  if (ext) return `${formatId(id | (tx.id & PRIORITY_BITS), ext).slice(0, -2)}xx`;
  return `${formatId(id, ext)}-${formatId(id | (~mask & 0xff), ext)}`;
}

function adviceOnIds(tx: CanId, [service = 0]: Buffer): string {
  if (!isFunctional(tx)) return "Check too that these are the ECU's ids";
  if (service >= FIRST_UDS_SERVICE) return "Many ECUs answer UDS only on their own id, such as 7E0";
  return `An ECU ignores what it does not support, and some vehicles must be asked on ${tx.id === OBD_BROADCAST ? "18DB33F1" : "7DF"}`;
}

/** What to tell of a request that nobody has answered. `foreign` is an answer to another one that came meanwhile. */
export function explainSilence({ tx, rx }: Ids, request: Buffer, waitedMs: number, foreign?: Buffer): string {
  const expected = rx.map((filter) => idsOf(filter, tx)).join(" or ");
  const what = `No answer on ${expected} within ${waitedMs} ms of the request on ${formatId(tx.id, tx.ext)}`;
  const shown = foreign?.toString("hex", 0, SHOWN_BYTES).toUpperCase();
  if (shown)
    return `${what}. An answer to another request came: ${shown}. The ECU may need a longer timeout, or be busy with another tester`;
  return `${what}. Check the ECU's power or the ignition, the wiring and the bit rate. ${adviceOnIds(tx, request)}`;
}
