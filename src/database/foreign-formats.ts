import { describeFile, type Signatures } from "../base/known-files";

const READABLE = "DBC, KCD, SYM, ARXML and JSON descriptions can be read";

/** Files that people give by mistake, known by how they start. */
const FOREIGN_FORMATS: Signatures = [
  [/^<[^]*<(?:\w+:)?FIBEX\b/, `a FIBEX file; ${READABLE}`],
  [/^<[?!a-z]/i, `an XML file of another kind; ${READABLE}`],
  [/^[^]{0,2000}\[DATABASE_VERSION\]/, `a BUSMASTER database (DBF); ${READABLE}`],
  [/^[^]{0,2000}\bLIN_description_file\s*;/, "a LIN description (LDF) file, which describes no CAN bus"],
  [
    /^\(\d+\.\d+\)\s+\S+\s+[0-9A-F]+#|^date .*\nbase (?:hex|dec)|^;\$FILEVERSION|^LOGG|^MDF {5}|^UnFinMF|^\*\*\*BUSMASTER|^Time Stamp,ID/,
    "a recording of frames, not a description of them",
  ],
];

const INSPECTED_CHARACTERS = 4096;

/** What the text is, with advice, if it is a known format other than ours. */
export function foreignFormatOf(text: string): string | undefined {
  return describeFile(text, FOREIGN_FORMATS);
}

/** Why a text without a single DBC statement has none, as far as can be told. */
export function describeNonDbc(text: string): string {
  if (text.trim() === "") return "it is empty";
  const isBinary = /[^\P{Cc}\s]/u.test(text.slice(0, INSPECTED_CHARACTERS));
  return isBinary ? "it is binary or compressed data" : "it has no DBC statement, such as BO_";
}
