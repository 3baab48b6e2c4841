/** The library's Reassembler, on frames that are in memory: eight senders at once, with their receivers' answers. */
const { Reassembler, toFrame } = require("../test/support/helpers");
const { transferFrames, pattern } = require("../test/support/protocols");
const { median, printTable } = require("./measure");

const FRAMES = 2e6;
const WORK = [
  ["J1939 BAM", "j1939", 18, false],
  ["J1939 RTS/CTS", "j1939", 1785, true],
  ["J1939 ETP", "j1939", 20000, true],
  ["NMEA 2000 fast packets", "nmea2000", 43, false],
  ["ISO-TP, single frames", "isotp", 4],
  ["ISO-TP", "isotp", 20],
  ["ISO-TP", "isotp", 4095],
];

function rate(protocol, frames) {
  const reassembler = new Reassembler({ protocol });
  const rounds = Math.ceil(FRAMES / frames.length);
  const start = performance.now();
  let time = 0;
  for (let round = 0; round < rounds; round++) {
    for (const frame of frames) {
      frame.timestamp = time += 0.25;
      reassembler.push(frame);
    }
  }
  const ms = performance.now() - start;
  const { whole, broken } = reassembler.counts;
  if (whole !== rounds * 8 || broken > 0)
    throw new Error(`${whole} whole and ${broken} broken of ${rounds * 8}`);
  return (rounds * frames.length) / ms / 1000;
}

const prepared = WORK.map(([name, protocol, size, isAddressed]) => {
  const streams = [0, 1, 2, 3, 4, 5, 6, 7].map((stream) =>
    transferFrames(protocol, stream, pattern(size), { isAddressed }),
  );
  const frames = streams[0].flatMap((_, index) => streams.map((lines) => toFrame(lines[index])));
  return { name, protocol, size, frames, rates: [] };
});
// In turns, so that no protocol is measured on code that has only ever seen itself.
for (let run = 0; run < 5; run++)
  for (const { protocol, frames, rates } of prepared) rates.push(rate(protocol, frames));
printTable(
  prepared.map(({ name, size, rates }) => ({
    protocol: name,
    "bytes a message": size,
    "million frames/s": median(rates),
  })),
);
