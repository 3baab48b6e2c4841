const start = require("./harness");
const { database, printTable } = require("./measure");
const openMonitor = require("./open-monitor");

const file = database("opendbc/hyundai_2015_ccan.dbc");
const MINUTES = Number(process.env.CAN_SOAK_MINUTES ?? 10);
const BUSES = [...Array(8).keys()];

const nodes = BUSES.flatMap((bus) => [
  { id: `tx${bus}`, type: "can-bus", channel: `soak${bus}` },
  { id: `rx${bus}`, type: "can-bus", channel: `soak${bus}` },
  { id: `in${bus}`, type: "can-in", bus: `rx${bus}`, wires: [[`decode${bus}`]] },
  { id: `decode${bus}`, type: "can-decode", database: "db", wires: [["sink"], []] },
]);

(async () => {
  const red = await start([
    ...nodes,
    { id: "db", type: "can-dbc", files: [file] },
    { id: "sink", type: "bench-sink" },
    { id: "go", type: "inject", wires: [["steady"]] },
    {
      id: "steady",
      type: "bench-steady",
      file,
      rate: 9000,
      buses: BUSES.map((bus) => `tx${bus}`),
      wires: [["report"]],
    },
  ]);
  await red.status("decode0", /known/);
  await red.inject("go", { payload: { periods: MINUTES + 1, seconds: 60 } });
  const reports = red.debug("report");
  await red.until(() => reports.length === MINUTES, "the soak", MINUTES * 120000);

  await openMonitor(red, "rx0", () => reports.length === MINUTES);
  await red.stop();
  printTable(
    reports.map(({ payload: { sent, received, elapsed, heapUsed, rss, p99, cpu } }, index) => ({
      minute: index < MINUTES ? String(index + 1) : "with the monitor",
      "frames/s": (8 * 9000 * 60000) / elapsed,
      "lost so far": sent - received,
      "heap, MB": heapUsed / 1e6,
      "resident, MB": rss / 1e6,
      "delay p99, ms": p99,
      "% of a core": cpu * 100,
    })),
  );
})();
