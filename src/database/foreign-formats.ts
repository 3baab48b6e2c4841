const CONVERT = "convert it to DBC first, for example with canmatrix";

/** Files that people give by mistake, known by how they start. */
const FOREIGN_FORMATS: readonly (readonly [RegExp, string])[] = [
  [/^<[^]*<(?:\w+:)?AUTOSAR\b|^<AUTOSAR\b/, `an AUTOSAR ARXML file; ${CONVERT}`],
  [/^<[^]*<NetworkDefinition\b|^<NetworkDefinition\b/, `a KCD file; ${CONVERT}`],
  [
    /^(?=<)[^]*<(?:!doctype html|html|head|body)\b/i,
    "an HTML page; download the raw file, not the page that shows it",
  ],
  [/^<[?!a-z]/i, `an XML file; ${CONVERT}`],
  [/^\{\\rtf/, "a rich text (RTF) document; save it as plain text"],
  [/^FormatVersion\s*=/, `a PCAN symbol (SYM) file; ${CONVERT}`],
  [/^[^]{0,2000}\bLIN_description_file\s*;/, "a LIN description (LDF) file, which describes no CAN bus"],
  [/^version https:\/\/git-lfs/, "a Git LFS pointer; fetch the file itself with git lfs pull"],
  [/^PK\p{Cc}\p{Cc}/u, "a ZIP archive or an office document; give the DBC inside it"],
  [/^%PDF-/, "a PDF document"],
  [
    /^\(\d+\.\d+\)\s+\S+\s+[0-9A-F]+#|^date .*\nbase (?:hex|dec)|^;\$FILEVERSION|^LOGG/,
    "a recording of frames, not a description of them",
  ],
];

const INSPECTED_CHARACTERS = 4096;

/** What the text is, with advice, if it is a known format other than ours. */
export function foreignFormatOf(text: string): string | undefined {
  const head = text.trimStart().slice(0, INSPECTED_CHARACTERS);
  return FOREIGN_FORMATS.find(([pattern]) => pattern.test(head))?.[1];
}

/** Why a text without a single DBC statement has none, as far as can be told. */
export function describeNonDbc(text: string): string {
  if (text.trim() === "") return "it is empty";
  const isBinary = /[^\P{Cc}\s]/u.test(text.slice(0, INSPECTED_CHARACTERS));
  return isBinary ? "it is binary or compressed data" : "it has no DBC statement, such as BO_";
}
