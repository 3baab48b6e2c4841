const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const { ROOT, tempFile } = require("../test/support/helpers");
const start = require("./harness");
const { median, printTable, python, randomBytes } = require("./measure");

const BLOCK = 100000;
const block = Array.from({ length: BLOCK }, (_, index) => {
  const id = index % 4 ? (0x100 + (index % 200)).toString(16) : (0x18ff0000 + (index % 50)).toString(16);
  return `(${(1700000000 + index / 9000).toFixed(6)}) can0 ${`${id}#${randomBytes(8, index).toString("hex")}`.toUpperCase()}\n`;
}).join("");

function logOf(blocks) {
  const file = tempFile("bench.log", "");
  for (let count = 0; count < blocks; count++) fs.appendFileSync(file, block);
  return file;
}

const READ_LOG = `(async () => {
  const start = performance.now();
  let count = 0;
  for await (const frame of require(process.argv[1]).readLog(process.argv[2])) count += frame.data.length >> 3;
  console.log(JSON.stringify({ rate: (count * 1000) / (performance.now() - start), peak: process.resourceUsage().maxRSS / 1000 }));
})()`;
const PYTHON_CAN = `import can, sys, time
start = time.perf_counter()
print(sum(len(frame.data) >> 3 for frame in can.LogReader(sys.argv[1])) / (time.perf_counter() - start))`;

const readInOwnProcess = (file) => JSON.parse(execFileSync(process.execPath, ["-e", READ_LOG, ROOT, file]));

async function replayInNodeRed(file) {
  const red = await start([
    { id: "go", type: "inject", wires: [["replay"]] },
    { id: "replay", type: "can-replay", file, timing: "none", wires: [["sink"], ["end"]] },
    { id: "sink", type: "bench-sink" },
  ]);
  const resident = (key) =>
    Number(
      new RegExp(`${key}:\\s+(\\d+)`).exec(fs.readFileSync(`/proc/${red.child.pid}/status`, "utf8"))[1],
    ) / 1000;
  const before = resident("VmRSS");
  const begin = performance.now();
  await red.inject("go");
  const { frames } = (await red.until(() => red.debug("end")[0], "the replay", 600000)).payload;
  const result = { rate: (frames * 1000) / (performance.now() - begin), peak: resident("VmHWM"), before };
  await red.stop();
  return result;
}

(async () => {
  const small = logOf(20);
  const rounds = Array.from({ length: 3 }, () => [readInOwnProcess(small).rate, python(PYTHON_CAN, small)]);
  const [ours, theirs] = [0, 1].map((index) => median(rounds.map((round) => round[index])));
  const large = logOf(Math.ceil(1e9 / block.length));
  const alone = readInOwnProcess(large);
  const inFlow = await replayInNodeRed(large);
  printTable([
    { reader: "python-can", "frames/s": theirs, "× python-can": 1, "peak MB on a 1 GB log": "" },
    {
      reader: "readLog",
      "frames/s": ours,
      "× python-can": ours / theirs,
      "peak MB on a 1 GB log": alone.peak,
    },
    {
      reader: "can-replay into a sink",
      "frames/s": inFlow.rate,
      "× python-can": inFlow.rate / theirs,
      "peak MB on a 1 GB log": `${Math.round(inFlow.peak)} (Node-RED before: ${Math.round(inFlow.before)})`,
    },
  ]);
})();
