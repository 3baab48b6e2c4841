/** The ceiling to measure against: an object literal for each message, with no checks and no care for rounding noise. */

function rawCode({ startBit, bitLength, endian, format }) {
  const bytes = new Map();
  for (let index = 0, bit = startBit; index < bitLength; index++) {
    const place = endian === "little" ? index : bitLength - 1 - index;
    const part = bytes.get(bit >> 3) ?? { low: 8, place: Infinity, width: 0 };
    bytes.set(bit >> 3, {
      low: Math.min(part.low, bit & 7),
      place: Math.min(part.place, place),
      width: part.width + 1,
    });
    bit += endian === "little" ? 1 : bit % 8 === 0 ? 15 : -1;
  }
  const terms = [...bytes].map(([byte, { low, place, width }]) => [
    `(d[${byte}] >> ${low} & ${2 ** width - 1})`,
    place,
  ]);
  if (bitLength > 31) return `(${terms.map(([term, place]) => `${term} * ${2 ** place}`).join(" + ")})`;
  const word = `(${terms.map(([term, place]) => `${term} << ${place}`).join(" | ")})`;
  return format === "signed" ? `(${word} << ${32 - bitLength} >> ${32 - bitLength})` : word;
}

function messageCode({ signals }) {
  const value = (signal) =>
    signal.factor === 1 && signal.offset === 0
      ? rawCode(signal)
      : `${rawCode(signal)} * ${signal.factor} + ${signal.offset}`;
  const literal = (list) =>
    `{ ${list.map((signal) => `${JSON.stringify(signal.name)}: ${value(signal)}`).join(", ")} }`;
  const valuesIn = ([from, to]) => Array.from({ length: to - from + 1 }, (_, index) => from + index);
  const pagesOf = ({ multiplex = {} }) => Object.values(multiplex).flat().flatMap(valuesIn);
  const onPage = (page) =>
    signals.filter((signal) => !signal.pastEnd && (!signal.multiplex || pagesOf(signal).includes(page)));
  const selector = signals.find(({ name }) => signals.some(({ multiplex = {} }) => name in multiplex));
  const pages = [...new Set(signals.flatMap(pagesOf))];
  const cases = pages.map((page) => `case ${page}: return ${literal(onPage(page))};`);
  return `${selector ? `switch (${rawCode(selector)}) { ${cases.join("\n")} }` : ""} return ${literal(onPage())};`;
}

module.exports = (messages) => {
  const decoders = new Map(messages.map((message) => [message.id, new Function("d", messageCode(message))]));
  return (frame) => decoders.get(frame.id)(frame.data);
};
