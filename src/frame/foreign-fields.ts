import { show } from "../base/errors";
import { invalidFrame, MAX_CLASSIC_LENGTH, MAX_FD_LENGTH } from "./frame";

/** Reads the frames of other tools, such as python-can, ESP-IDF, WiCAN and node-red-contrib-socketcan. */

export type Fields = Record<string, unknown>;

/** Our name for each of theirs. Case and underscores do not matter, and a flag may begin with "is". */
const SPELLINGS = {
  id: ["canid", "arbitrationid", "identifier"],
  dlc: ["datalengthcode"],
  ext: ["ext", "extd", "extid", "extended", "extendedid", "extendedframe", "ide", "eff"],
  rtr: ["rtr", "remote", "remoteframe", "remoterequest", "remotetransmissionrequest"],
  fd: ["fd", "canfd", "fdf", "edl", "fdframe"],
  brs: ["brs", "fdbrs", "bitrateswitch"],
  esi: ["esi", "fdesi", "errorstateindicator"],
  err: ["err", "error", "errorframe"],
};
const ROLES = new Map(
  Object.entries(SPELLINGS).flatMap(([role, names]) => names.map((name) => [name, role])),
);
const OWN = new Set([
  "id",
  "ext",
  "data",
  "rtr",
  "fd",
  "brs",
  "esi",
  "echo",
  "timestamp",
  "dlc",
  "err",
  "channel",
]);
const TWAI_EXTENDED = 1;
const TWAI_REMOTE = 2;

export function readFlag(value: unknown, field: string): boolean | undefined {
  if (typeof value === "boolean") return value;
  if (value == null) return undefined;
  if (value === 0 || value === 1) return value === 1;
  throw invalidFrame(`${field} must be true or false, not ${show(value)}`);
}

function roleOf(key: string, value: unknown): string | undefined {
  if (OWN.has(key) || value == null || key.length > 40 || (key === "error" && typeof value === "object"))
    return undefined;
  const name = key.toLowerCase().replaceAll("_", "");
  return ROLES.get(name) ?? ROLES.get(name.replace(/^is/, ""));
}

function setFlag(fields: Fields, role: string, key: string, value: unknown): void {
  const earlier = readFlag(fields[role], role);
  const flag = readFlag(value, key);
  if (earlier !== undefined && earlier !== flag) {
    const other =
      Object.keys(fields).find((each) => each !== key && roleOf(each, fields[each]) === role) ?? role;
    throw invalidFrame(`${key} is ${flag}, which contradicts ${other}`);
  }
  fields[role] = flag;
}

/** The input under our names. Throws if two spellings of a flag disagree. */
export function withOwnNames(input: Fields): Fields {
  let fields: Fields | undefined;
  for (const key in input) {
    const value = input[key];
    const role = roleOf(key, value);
    if (role === undefined) continue;
    fields ??= { ...input, error: typeof input.error === "object" ? input.error : undefined };
    if (role === "id" || role === "dlc") fields[role] ??= value;
    else setFlag(fields, role, key, value);
  }
  if (!fields) return input;
  if (input.identifier != null && typeof input.flags === "number") {
    setFlag(fields, "ext", "bit 0 of flags", (input.flags & TWAI_EXTENDED) !== 0);
    setFlag(fields, "rtr", "bit 1 of flags", (input.flags & TWAI_REMOTE) !== 0);
  }
  // python-can counts in seconds.
  if (input.arbitration_id != null && typeof input.timestamp === "number" && input.timestamp < 1e11)
    fields.timestamp = Math.round(input.timestamp * 1e6) / 1000;
  fields.data = dataOf(input, fields);
  return fields;
}

function dataOf(input: Fields, { dlc, rtr }: Fields): unknown {
  const { data } = input;
  // node-red-contrib-socketcan takes a list of numbers with commas, which are decimal unless they start with 0x.
  if (input.canid != null && typeof data === "string" && /,|^\s*\d{1,3}\s*$/.test(data)) {
    return data
      .replace(/,\s*$/, "")
      .split(",", MAX_FD_LENGTH * 100)
      .map((item) => {
        if (/^\s*(?:\d+|0x[0-9a-f]+)\s*$/i.test(item)) return Number(item);
        throw invalidFrame(
          `data holds ${show(item)}, but with canid a list with commas is decimal, as in "10,20,0xFF"`,
        );
      });
  }
  // ESP-IDF, and WiCAN with it, always has room for 8 bytes, and leaves what is past the length as it was.
  const hasFixedRoom = input.extd != null || input.data_length_code != null;
  const isBytes = Array.isArray(data) || data instanceof Uint8Array;
  if (!hasFixedRoom || !isBytes || data.length !== MAX_CLASSIC_LENGTH || typeof dlc !== "number") return data;
  return rtr ? [] : data.slice(0, Math.max(0, dlc));
}
