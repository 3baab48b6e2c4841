const start = require("./harness");
const { printTable } = require("./measure");

const [COUNT, PERIOD, SECONDS] = [100, 10, 60];
const ids = [...Array(COUNT).keys()];
const text = ids.map((id) => `BO_ ${id} M${id}: 8 Ecu\n SG_ S : 16|16@1+ (1,0) [0|0] "" Rig\n`).join("");

(async () => {
  const red = await start([
    { id: "tx", type: "can-bus" },
    { id: "rx", type: "can-bus" },
    { id: "db", type: "can-dbc", source: "text", text },
    {
      id: "cyclic",
      type: "can-cyclic",
      bus: "tx",
      database: "db",
      messages: ids.map((id) => ({ message: `M${id}`, cycleTime: PERIOD, algorithm: "e2e11", dataId: id })),
    },
    { id: "in", type: "can-in", bus: "rx", wires: [["lateness"]] },
    { id: "lateness", type: "bench-lateness", period: PERIOD, seconds: SECONDS, wires: [["report"]] },
  ]);
  const { count, p99, bare } = (await red.until(() => red.debug("report")[0], "the run", SECONDS * 2000))
    .payload;
  await red.stop();
  const due = (COUNT * SECONDS * 1000) / PERIOD;
  printTable([
    {
      due: String(due),
      received: String(count),
      "off by, %": (100 * Math.abs(count - due)) / due,
      "lateness p99, ms": p99,
      "bare timer's, ms": bare,
    },
  ]);
})();
