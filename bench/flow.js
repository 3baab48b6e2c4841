const start = require("./harness");
const { database, printTable } = require("./measure");
const openMonitor = require("./open-monitor");

const file = database("opendbc/hyundai_2015_ccan.dbc");
const decoding = (id, settings) => [
  { id, type: "can-bus", channel: `${id}Channel` },
  { id: `${id}In`, type: "can-in", bus: id, wires: [[`${id}Decode`]] },
  { id: `${id}Decode`, type: "can-decode", database: "db", wires: [["sink"], []], ...settings },
];
const SOURCES = {
  plain: "pass-through nodes",
  full: "can-in and can-decode",
  bare: "the same without labels and units",
  changes: "only on change",
  checked: "with the range check",
  watched: "with the monitor open",
};

(async () => {
  const red = await start([
    { id: "plain", type: "bench-in", wires: [["pass"]] },
    { id: "pass", type: "bench-pass", wires: [["sink"]] },
    ...decoding("full", {}),
    ...decoding("bare", { labels: "none", units: false }),
    ...decoding("changes", { onChange: true }),
    ...decoding("checked", { outOfRange: true }),
    ...decoding("watched", {}),
    { id: "db", type: "can-dbc", files: [file] },
    { id: "sink", type: "bench-sink" },
    { id: "go", type: "inject", wires: [["flood"]] },
    { id: "flood", type: "bench-flood", file, sources: Object.keys(SOURCES), wires: [["rates"]] },
  ]);
  await red.status("fullDecode", /known/);
  await red.inject("go");
  const [{ payload: rates }] = await Promise.all([
    red.until(() => red.debug("rates")[0], "the run", 120000),
    openMonitor(red, "watched", () => red.debug("rates").length === 0),
  ]);
  await red.stop();
  printTable(
    Object.values(SOURCES).map((flow, index) => ({
      flow,
      "frames/s": rates[index],
      "of pass-through": rates[index] / rates[0],
    })),
  );
})();
