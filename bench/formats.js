/** Each reader at a size and at ten times that, in a process of its own. */
const { execFileSync } = require("node:child_process");
const { mdfOf, pcapngOf, pcapOf } = require("../test/support/binary-logs");
const { ROOT, tempFile } = require("../test/support/helpers");
const { largeDatabase } = require("../test/support/other-databases");
const { median, printTable } = require("./measure");

const FRAMES = 50000;
const MESSAGES = 1000;

const frames = (count) =>
  Array.from({ length: count }, (_, index) => [`123#${index.toString(16).padStart(16, "0")}`, index / 4]);
const lines = (header, line) => (count) =>
  `${header}\n${Array.from({ length: count }, (_, index) => line(index)).join("\n")}\n`;
const LOGS = {
  "MDF, unfinalised": (count) => mdfOf([frames(count)], { unfinished: true }),
  "MDF, compressed": (count) => mdfOf([frames(count)], { pack: 1, pieceSize: 1e6 }),
  pcap: (count) => pcapOf(frames(count)),
  pcapng: (count) => pcapngOf(frames(count)),
  "SavvyCAN CSV": lines(
    "Time Stamp,ID,Extended,Dir,Bus,LEN,D1,D2,D3,D4,D5,D6,D7,D8",
    (index) => `${index * 250},00000123,false,Rx,0,8,01,02,03,04,05,06,07,08,`,
  ),
  "python-can CSV": lines(
    "timestamp,arbitration_id,extended,remote,error,dlc,data",
    (index) => `${index / 4000},0x123,0,0,0,8,AQIDBAUGBwg=`,
  ),
  BUSMASTER: lines("***RELATIVE MODE***", () => "00:00:00:0003 Rx 1 0x123 s 8 01 02 03 04 05 06 07 08"),
};

function run(work, file) {
  const program = `(async () => {
    const { loadDbc, readLog } = require(process.argv[1]);
    const [file, start] = [process.argv[2], performance.now()];
    let count = 0;
    ${work};
    console.log(JSON.stringify({ count, ms: performance.now() - start, mb: process.resourceUsage().maxRSS / 1000 }));
  })()`;
  return JSON.parse(execFileSync(process.execPath, ["-e", program, ROOT, file]));
}

function row(format, make, count, work) {
  const [small, large] = [count, count * 10].map((each) => {
    const content = make(each);
    const file = tempFile("input", content);
    const runs = [0, 1, 2].map(() => run(work, file));
    if (runs[0].count !== each) throw new Error(`${format} gave ${runs[0].count} of ${each}`);
    return {
      size: content.length / 1e6,
      ms: median(runs.map(({ ms }) => ms)),
      mb: median(runs.map(({ mb }) => mb)),
    };
  });
  return {
    format,
    ms: small.ms,
    "ms at 10 ×": large.ms,
    ratio: large.ms / small.ms,
    "file at 10 ×, MB": large.size,
    "memory at 10 ×, MB": large.mb,
  };
}

printTable(
  Object.entries(LOGS).map(([format, make]) =>
    row(format, make, FRAMES, "for await (const frame of readLog(file)) count += frame.data.length >> 3"),
  ),
);
printTable(
  ["KCD", "SYM", "ARXML"].map((format) =>
    row(
      format,
      (count) => largeDatabase(format, count),
      MESSAGES,
      "count = (await loadDbc(file)).messages.length",
    ),
  ),
);
