import { describeFile, type Signatures } from "../base/known-files";

const FOREIGN_LOGS: Signatures = [
  [
    /^Generic File/,
    "a CANedge file that is compressed or encrypted (MFC, MFE or MFM); convert it to MF4 first",
  ],
  [/^(?:MDF {5}|UnFinMF )/, "an MDF file inside gzip, which cannot be read in order; unpack it first"],
  [
    /^(?:VERSION\s+"|NS_\s*:|BO_ \d|BU_\s*:)/m,
    "a DBC file, which describes frames and holds none; give it to can-dbc",
  ],
  [
    /^FormatVersion\s*=|<(?:\w+:)?(?:AUTOSAR|NetworkDefinition)\b/m,
    "a database, which describes frames and holds none; give it to can-dbc",
  ],
  [/^<[?!a-z]/i, "an XML file"],
  [/^\d+\.\d+ \d?(?:[RT](?:11|29)|C[A-Z]{2}) /m, "a CRTD log, as OVMS writes"],
  [/^# Logger type: C/m, "a log of a CSS Electronics CL1000 or CL2000"],
  [/^"?time"?,"?addr"?,"?bus"?,"?data/i, "a CSV export of comma.ai's Cabana"],
  [/^[ \t]*Chn\s+Identifier\s+Flg/m, "a log of Kvaser's CanKing"],
  [/Kvaser Memorator/, "a text export of a Kvaser Memorator"],
  [/^ASCII Trace IXXAT|"Bus";"No";"Time \(abs\)"/m, "a trace of IXXAT's tools"],
  [/^Time\s+ID\s+DLC\s+Data\s+Comment|^@ TEXT @/m, "a trace of CANHacker"],
  [/Vehicle Spy/, "a buffer of Vehicle Spy"],
  [
    /^[^\n]*\bTimestampEpoch[;,]BusChannel[;,]ID\b/,
    "a CSV export of a CANedge file; give the MF4 file itself",
  ],
  [/^\s*[[{]/, "JSON"],
];

/** Why a file that starts like this cannot be read. */
export function describeForeignLog(head: string, formatNames: readonly string[]): string {
  if (head === "") return "it is empty";
  const known = describeFile(head, FOREIGN_LOGS);
  const readable = `These formats can be read: ${formatNames.join(", ")}`;
  return known ? `it is ${known}. ${readable}` : `it is no log that is known. ${readable}`;
}
