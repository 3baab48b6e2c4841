// UTF-32 first: its little-endian mark starts with UTF-16's.
const BYTE_ORDER_MARKS = [
  [[0xff, 0xfe, 0, 0], "utf-32le"],
  [[0, 0, 0xfe, 0xff], "utf-32be"],
  [[0xef, 0xbb, 0xbf], "utf-8"],
  [[0xff, 0xfe], "utf-16le"],
  [[0xfe, 0xff], "utf-16be"],
] as const;

/** The encoding that a mark states, else the user's, else the likely one. The editor uses this too, for uploads. */
export function encodingOf(
  bytes: Uint8Array,
  chosen: string | undefined,
  isUtf8: (bytes: Uint8Array) => boolean,
): string {
  const marked = BYTE_ORDER_MARKS.find(([mark]) => mark.every((byte, index) => bytes[index] === byte));
  if (marked) return marked[1];
  if (chosen) return chosen;
  // Files start with ASCII, so UTF-16 without a mark shows in every other byte.
  const [a, b, c, d] = bytes;
  if (a && b === 0 && c && d === 0) return "utf-16le";
  if (a === 0 && b && c === 0 && d) return "utf-16be";
  if (isUtf8(bytes)) return "utf-8";
  // XML can state its encoding. Latin-1 is often said where Windows-1252 is meant, and UTF-8 where it is not true.
  const declared = /^<\?xml[^>]*\sencoding=["']([\w-]+)/.exec(
    String.fromCharCode(...bytes.subarray(0, 200)),
  )?.[1];
  return declared && !/^(?:utf|iso-8859-1$|us-ascii)/i.test(declared)
    ? declared.toLowerCase()
    : "windows-1252";
}
