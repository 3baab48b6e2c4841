import { readSettings } from "../../src/base/setting-declarations";
import { bytes, milliseconds, parsed, separateRows, special } from "../../src/base/setting-kinds";
import type { Settings } from "../../src/base/settings";
import { FD_LENGTHS, MAX_CLASSIC_LENGTH } from "../../src/frame/frame";
import { idAsText, keyOfId, toCanId } from "../../src/protocols/isotp/ids";

const ID_FORM = "an id in hex, such as 305";
const DATA_FORM = "up to 8 bytes in hex, or as many as a CAN FD frame holds";

interface Others {
  data: Uint8Array;
  fd: boolean | undefined;
}

/** As in a frame, where 0 and 1 count too. */
function frameFlag(row: Settings, key: string): boolean | undefined {
  const stored = row.raw(key);
  if (stored === undefined) return undefined;
  return stored === 0 || stored === 1 ? stored === 1 : row.flag(key);
}

function isFd({ data, fd }: Others): boolean {
  return fd ?? data.length > MAX_CLASSIC_LENGTH;
}

function checkData({ length }: Uint8Array, others: Others): string | undefined {
  const fits = isFd(others) ? FD_LENGTHS.includes(length) : length <= MAX_CLASSIC_LENGTH;
  return fits ? undefined : DATA_FORM;
}

export const FRAME_COLUMNS = {
  id: parsed(toCanId, ID_FORM, { required: ID_FORM, asText: idAsText }),
  data: bytes(DATA_FORM, { ifMissing: [], check: checkData }),
  cycleTime: milliseconds(1, { required: "the milliseconds between frames" }),
  fd: special(frameFlag),
  brs: special(frameFlag, {
    check: (brs, others: Others) =>
      brs && !isFd(others) ? "false for a frame that is not CAN FD" : undefined,
  }),
};

function checkFrames(rows: Settings[], others: { messages: unknown[]; ecu: string }): string | undefined {
  if (rows.length === 0) return undefined;
  const ids = new Set(rows.map((row) => keyOfId(readSettings(FRAME_COLUMNS, row).id)));
  if (others.messages.length > 0 || others.ecu !== "") return "empty while messages of a database are chosen";
  return ids.size < rows.length ? "a list in which each id stands once" : undefined;
}

/** Frames that are sent without a database. */
export const FRAMES = separateRows(FRAME_COLUMNS, { check: checkFrames });
