/** What the engine costs: delay from the wire to the flow, the time of a deploy, and how soon it ends with Node-RED. */
const { sleep, until, VEHICLE } = require("../test/support/helpers");
const { onTab } = require("../test/support/node-red");
const { enginesOf, isAlive } = require("../test/support/processes");
const { machineTime, startFarEnd } = require("./far-end");
const start = require("./harness");
const { median, printTable } = require("./measure");
const usageOf = require("./usage");

const MOTION_ID = 0x110;
const cyclicOn = (bus) => [
  { id: "db", type: "can-dbc", source: "text", text: VEHICLE },
  { id: "cyclic", type: "can-cyclic", bus, database: "db", messages: [{ message: "Motion", cycleTime: 1 }] },
];

async function delays(farEnd) {
  const red = await start([
    farEnd.bus("engine"),
    { id: "in", type: "can-in", bus: "engine", wires: [["delay"]] },
    { ...farEnd.bus("direct"), type: "bench-direct-in", wires: [["delay"]] },
    { id: "ask", type: "inject", wires: [["delay"]] },
    { id: "delay", type: "bench-delay", wires: [["report"]] },
  ]);
  await red.status("in", /connected/);
  const [engine] = enginesOf(red.child.pid);
  async function run(channel, rate) {
    const feeding = farEnd.feed({ channels: [channel], rate });
    await sleep(2000);
    await farEnd.stopFeeding().then(() => feeding);
    await red.inject("ask");
    return (await red.take("report"))[0].payload;
  }
  const rows = [];
  for (const rate of [100, 9000]) {
    const [rounds, before] = [[], usageOf(engine)];
    for (let round = 0; round < 5; round++)
      rounds.push([await run("direct", rate), await run("engine", rate)]);
    const [of, after] = [(way, key) => median(rounds.map((round) => round[way][key])), usageOf(engine)];
    rows.push({
      "frames/s": rate,
      "read in Node-RED: median, ms": of(0, "median"),
      "its p99": of(0, "p99"),
      "through the engine: median, ms": of(1, "median"),
      p99: of(1, "p99"),
      "added, median": of(1, "median") - of(0, "median"),
      "engine, % of a core": (after.seconds - before.seconds) * 10,
      MB: after.megabytes,
    });
  }
  await red.stop();
  printTable(rows);
}

async function deploys(farEnd) {
  const red = await start([]);
  const rows = [];
  for (const count of [1, 8]) {
    const ids = Array.from({ length: count }, (_, index) => `bus${index}`);
    const flow = onTab([
      ...ids.flatMap((id) => [farEnd.bus(id), { id: `${id}In`, type: "can-in", bus: id }]),
      ...cyclicOn("bus0"),
    ]);
    const rounds = [];
    for (let round = 0; round < 12; round++) {
      await farEnd.forget();
      await sleep(500);
      red.statuses = {};
      const begin = machineTime();
      await red.deploy(flow);
      const started = machineTime() - begin;
      await Promise.all(ids.map((id) => red.status(id, /connected/)));
      await sleep(500);
      const times = await farEnd.arrivalsOf(MOTION_ID);
      rounds.push({ started, gap: Math.max(...times.slice(1).map((time, index) => time - times[index])) });
    }
    const of = (key) => median(rounds.slice(1).map((round) => round[key]));
    rows.push({
      buses: count,
      "full deploy, ms": of("started"),
      "silence of a cyclic message, ms": of("gap"),
    });
  }
  await red.stop();
  printTable(rows);
}

async function ends(farEnd) {
  const rows = [];
  for (const signal of ["SIGKILL", "SIGINT"]) {
    const rounds = [];
    for (let round = 0; round < 5; round++) {
      const red = await start([farEnd.bus("rig"), ...cyclicOn("rig")]);
      await red.status("rig", /connected/);
      await farEnd.forget();
      await sleep(300);
      const [[engine], at] = [enginesOf(red.child.pid), machineTime()];
      red.child.kill(signal);
      await until(() => !isAlive(engine));
      rounds.push([machineTime() - at, (await farEnd.arrivalsOf(MOTION_ID)).at(-1) - at]);
      await until(() => !red.isRunning());
    }
    const worst = (index) => Math.max(...rounds.map((round) => round[index]));
    rows.push({ "Node-RED gets": signal, "last frame, ms": worst(1), "engine gone, ms": worst(0) });
  }
  printTable(rows);
}

(async () => {
  const farEnd = await startFarEnd();
  for (const part of [delays, deploys, ends]) await part(farEnd);
  farEnd.stop();
})();
