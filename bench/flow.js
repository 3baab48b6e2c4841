const start = require("./harness");
const { database, median, printTable } = require("./measure");
const openMonitor = require("./open-monitor");

const file = database("opendbc/hyundai_2015_ccan.dbc");
const bus = (id) => ({ id, type: "can-bus", channel: `${id}Channel` });
const decoder = (id, settings) => ({
  id: `${id}Decode`,
  type: "can-decode",
  database: "db",
  wires: [["sink"], []],
  ...settings,
});
const wired = (settings) => (id) => [
  bus(id),
  { id: `${id}In`, type: "can-in", bus: id, wires: [[`${id}Decode`]] },
  decoder(id, settings),
];
const onBus = (settings) => (id) => [bus(id), decoder(id, { ...settings, bus: id })];
const passing = (id) => [
  { id, type: "bench-in", wires: [["pass"]] },
  { id: "pass", type: "bench-pass", wires: [["sink"]] },
];

const WATCHED = "wired, with the monitor open";
const FLOWS = {
  "pass-through nodes": passing,
  "can-in wired to can-decode": wired({}),
  "wired, without labels and units": wired({ labels: "none", units: false }),
  "wired, with outOfRange": wired({ outOfRange: true }),
  "wired, with onChange": wired({ onChange: true }),
  "wired, with an interval of 100 ms": wired({ interval: 100 }),
  [WATCHED]: wired({}),
  "on a bus": onBus({}),
  "on a bus, with onChange": onBus({ onChange: true }),
  "on a bus, with an interval of 100 ms": onBus({ interval: 100 }),
};
const titles = Object.keys(FLOWS);
const idOf = (title) => `source${titles.indexOf(title)}`;

async function measure(traffic) {
  const red = await start([
    ...titles.flatMap((title) => FLOWS[title](idOf(title))),
    { id: "db", type: "can-dbc", files: [file] },
    { id: "sink", type: "bench-sink" },
    { id: "go", type: "inject", wires: [["flood"]] },
    { id: "flood", type: "bench-flood", file, traffic, sources: titles.map(idOf), wires: [["rates"]] },
  ]);
  await red.status("source1Decode", /known/);
  await red.inject("go");
  const [{ payload: results }] = await Promise.all([
    red.until(() => red.debug("rates")[0], "the run", 120000),
    openMonitor(red, idOf(WATCHED), () => red.debug("rates").length === 0),
  ]);
  await red.stop();
  // Ratios are taken within each round, since the machine's speed changes from one to the next.
  const ratio = (turns, other) => median(turns.map(({ rate }, round) => rate / results[other][round].rate));
  printTable(
    results.map((turns, index) => ({
      [`${traffic} traffic`]: titles[index],
      "frames/s": median(turns.map(({ rate }) => rate)),
      "of pass-through": ratio(turns, 0),
      "× wired": ratio(turns, 1),
      "% that come out": Math.min(100, median(turns.map(({ share }) => share * 100))),
    })),
  );
}

measure("random").then(() => measure("car"));
