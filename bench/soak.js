const fs = require("node:fs");
const { parseDbc, sleep } = require("../test/support/helpers");
const { enginesOf } = require("../test/support/processes");
const { startFarEnd } = require("./far-end");
const start = require("./harness");
const { database, median, printTable } = require("./measure");
const trafficOf = require("./traffic");
const usageOf = require("./usage");

const file = database("opendbc/hyundai_2015_ccan.dbc");
const MINUTES = Number(process.env.CAN_SOAK_MINUTES ?? 10);
const RATE = 9000;
const STALL_MS = 2000;
const PERIOD = 10;
const CHANNELS = Array.from({ length: 8 }, (_, index) => `bus${index}`);
const CYCLIC_IDS = [...Array(100).keys()];

const { frames } = trafficOf(parseDbc(fs.readFileSync(file)));
const decoding = (bus) => [
  { id: `${bus}In`, type: "can-in", bus, wires: [[`${bus}Decode`]] },
  { id: `${bus}Decode`, type: "can-decode", database: "db", wires: [[`${bus}Order`], []] },
  { id: `${bus}Order`, type: "bench-order", ids: frames.map(({ id }) => id) },
];
const SENDING = [
  {
    id: "rigDb",
    type: "can-dbc",
    source: "text",
    text: CYCLIC_IDS.map((id) => `BO_ ${id} M${id}: 8 Ecu\n SG_ S : 16|16@1+ (1,0) [0|0] "" Rig\n`).join(""),
  },
  {
    id: "cyclic",
    type: "can-cyclic",
    bus: "rig",
    database: "rigDb",
    messages: CYCLIC_IDS.map((id) => ({
      message: `M${id}`,
      cycleTime: PERIOD,
      algorithm: "e2e11",
      dataId: id,
    })),
  },
];

(async () => {
  const feeder = await startFarEnd();
  const observer = await startFarEnd();
  const idle = await startFarEnd();
  const red = await start([
    ...CHANNELS.map(feeder.bus),
    observer.bus("rig"),
    { id: "db", type: "can-dbc", files: [file] },
    ...CHANNELS.flatMap(decoding),
    ...SENDING,
    { id: "ask", type: "inject", wires: [["usage"]] },
    { id: "usage", type: "bench-usage", wires: [["report"]] },
  ]);
  await Promise.all([...CHANNELS, "rig"].map((id) => red.status(id, /connected/)));
  await sleep(2000);
  const ask = async () => (await red.inject("ask")) && (await red.take("report"))[0].payload;
  // They were started in the order of their nodes.
  const engines = enginesOf(red.child.pid).sort((a, b) => a - b);
  const measure = () => [red.child.pid, ...engines].map(usageOf);
  const skipped = () => red.statuses.cyclic.cyclic?.skipped ?? 0;
  const skippedAtStart = skipped();

  await observer.forget();
  const feeding = feeder.feed({ channels: CHANNELS, rate: RATE, frames });
  const bare = idle.bareTimer({ period: PERIOD, seconds: MINUTES * 60 });
  const rows = [];
  for (let minute = 1, before = measure(); minute <= MINUTES; minute++) {
    const end = sleep(60000);
    await sleep(30000);
    await red.whileStalled(() => sleep(STALL_MS));
    await end;
    const after = measure();
    const { heapUsed, loopDelay } = await ask();
    const load = after.map(({ seconds }, index) => ((seconds - before[index].seconds) / 60) * 100);
    const sizes = after.map(({ megabytes }) => megabytes);
    rows.push({
      minute,
      "Node-RED: % of a core": load[0],
      "heap, MB": heapUsed / 1e6,
      "private, MB": sizes[0],
      "delay p99, ms": loopDelay,
      "a receiving engine: % of a core": median(load.slice(1, -1)),
      "largest, MB": Math.max(...sizes.slice(1, -1)),
      "the sending engine: % of a core": load.at(-1),
      MB: sizes.at(-1),
      "cycles skipped so far": skipped() - skippedAtStart,
    });
    before = after;
  }
  await feeder.stopFeeding();
  const sent = await feeding;
  await sleep(2000);
  const { received, misplaced } = await ask();
  await red.stop();
  const timings = {
    "can-cyclic, on the wire": await observer.cycles(PERIOD),
    "an idle process's timer": await bare,
  };
  for (const farEnd of [feeder, observer, idle]) farEnd.stop();

  printTable(rows);
  printTable([{ "frames sent": String(sent), decoded: String(received), "out of order": misplaced }]);
  printTable(
    Object.entries(timings).map(([sender, { count, lost, median, p99, most }]) => ({
      sender,
      cycles: String(count),
      lost: String(lost),
      "lateness, ms: median": median,
      p99,
      most,
    })),
  );
})();
