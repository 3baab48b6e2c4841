export type Signatures = readonly (readonly [start: RegExp, description: string])[];

/** What people give by mistake in place of a database or a log. */
const CONTAINERS_AND_DOCUMENTS: Signatures = [
  [
    /^(?=<)[^]*<(?:!doctype html|html|head|body)\b/i,
    "an HTML page; download the raw file, not the page that shows it",
  ],
  [/^\{\\rtf/, "a rich text (RTF) document; save it as plain text"],
  [/^version https:\/\/git-lfs/, "a Git LFS pointer; fetch the file itself with git lfs pull"],
  [/^PK\p{Cc}\p{Cc}/u, "a ZIP archive or an office document; give the file inside it, or save it as text"],
  [/^7z\xbc\xaf/, "a 7-Zip archive; unpack it first"],
  [/^Rar!/, "a RAR archive; unpack it first"],
  [/^\xfd7zXZ/, "packed with xz; unpack it first"],
  [/^BZh\d1AY/, "packed with bzip2; unpack it first"],
  [/^\(\xb5\/\xfd/, "packed with Zstandard; unpack it first"],
  [/^\xd0\xcf\p{Cc}\xe0/u, "an office document; save it as text"],
  [/^%PDF-/, "a PDF document"],
  [/^SQLite format 3/, "an SQLite database"],
];

const INSPECTED_CHARACTERS = 4096;

/** What the text is, with advice, if it starts as one of these or as a common kind of file does. */
export function describeFile(text: string, signatures: Signatures): string | undefined {
  const head = text.trimStart().slice(0, INSPECTED_CHARACTERS);
  return [...CONTAINERS_AND_DOCUMENTS, ...signatures].find(([pattern]) => pattern.test(head))?.[1];
}
