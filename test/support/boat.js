/** A boat's bus, with every kind of message that a plain decoder gets wrong. Its frames are candump text. */

const unsigned = (name, startBit, bitLength, more) => ({
  name,
  startBit,
  bitLength,
  endian: "little",
  format: "unsigned",
  ...more,
});
const message = (name, id, size, signals) => ({ name, id, size, j1939: true, fd: false, signals });

const BOAT = {
  messages: [
    message("Position", 0x0df80500, 43, [
      unsigned("Date", 8, 16),
      unsigned("Satellites", 264, 8, { min: 0, max: 12 }),
    ]),
    message("Engine", 0x09f20000, 8, [
      unsigned("Instance", 0, 8, { key: true }),
      unsigned("Speed", 8, 16, { factor: 0.25, min: 0, max: 3000 }),
    ]),
    message("Faults", 0x18feca00, 10, [unsigned("Second", 48, 16, { min: 0, max: 100 })]),
  ],
};

const hex = (bytes) => Buffer.from(bytes).toString("hex").toUpperCase();
const idOf = (base, source) => (base + source).toString(16).toUpperCase().padStart(8, "0");
const filled = (bytes) => hex([...bytes, ...Array(8 - bytes.length).fill(0xff)]);

function position({ source, date, satellites, counter = 0 }) {
  const data = Buffer.alloc(43, 0x11);
  data.writeUInt16LE(date, 1);
  data[33] = satellites;
  const bytes = [data.length, ...data];
  return Array.from({ length: 7 }, (_, index) => {
    const part = [counter * 32 + index, ...bytes.slice(index * 7, index * 7 + 7)];
    return `${idOf(0x0df80500, source)}#${filled(part)}`;
  });
}

/** A speed of null is "not available". */
function engine({ source, instance, speed }) {
  const raw = speed === null ? 0xffff : speed * 4;
  return `${idOf(0x09f20000, source)}#${filled([instance, raw & 0xff, raw >> 8])}`;
}

/** By J1939's broadcast transport. */
function faults({ source, second }) {
  return [
    `${idOf(0x1cecff00, source)}#200A0002FFCAFE00`,
    `${idOf(0x1cebff00, source)}#${filled([1, 0, 0, 0, 0, 0, 0, second & 0xff])}`,
    `${idOf(0x1cebff00, source)}#${filled([2, second >> 8, 0, 0])}`,
  ];
}

const interleave = (one, other) => one.flatMap((frame, index) => [frame, other[index]]);

module.exports = { BOAT, engine, faults, interleave, position };
