export interface Searchable {
  /** Hex. */
  id: string;
  /** Of its message and signals, in lower case. */
  names: string;
}

const HEX = String.raw`(?:0x)?([\da-f]{1,8})`;
const ID = new RegExp(`^${HEX}$`);
const RANGE = new RegExp(`^${HEX}-${HEX}$`);

function testOf(word: string): (row: Searchable) => boolean {
  const [, from, to] = RANGE.exec(word) ?? [];
  if (from && to) {
    const a = parseInt(from, 16);
    const b = parseInt(to, 16);
    return ({ id }) => parseInt(id, 16) >= Math.min(a, b) && parseInt(id, 16) <= Math.max(a, b);
  }
  const [, digits] = ID.exec(word) ?? [];
  // "acc" can be either, and a number is no part of a name.
  const isName = !/^\d/.test(word);
  const isId = (id: string): boolean =>
    digits !== undefined &&
    (parseInt(id, 16) === parseInt(digits, 16) || (digits.length > 3 && id.toLowerCase().includes(digits)));
  return ({ id, names }) => isId(id) || (isName && names.includes(word));
}

/** For a text such as "100-1FF, 356 volt". A row passes if any of the parts fits it. */
export function rowFilter(text: string): (row: Searchable) => boolean {
  const words =
    text
      .toLowerCase()
      .replace(/\s*(?:-|–|\.\.)\s*/g, "-")
      .match(/[^\s,;]+/g) ?? [];
  const tests = words.map(testOf);
  return (row) => tests.length === 0 || tests.some((test) => test(row));
}
