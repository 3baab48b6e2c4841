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
    const rounds = [];
    const before = usageOf(engine);
    for (let round = 0; round < 5; round++)
      rounds.push([await run("direct", rate), await run("engine", rate)]);
    const of = (way, key) => median(rounds.map((round) => round[way][key]));
    const after = usageOf(engine);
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

/** Each bus receives 1,000 frames a second and sends a 10 ms message. The same stretches without a deploy are the baseline. */
async function deploys(farEnd) {
  const red = await start([]);
  await farEnd.raisePriority();
  const rows = [];
  for (const count of [1, 8]) {
    const ids = Array.from({ length: count }, (_, index) => `bus${index}`);
    const frameIds = ids.map((_, index) => 0x100 + index);
    const text = frameIds
      .map((id) => `BO_ ${id} Message${id}: 1 Rig\n SG_ Count : 0|8@1+ (1,0) [0|255] "" Ecu\n`)
      .join("");
    const nodesOn = (bus, index) => [
      farEnd.bus(bus),
      { id: `${bus}In`, type: "can-in", bus },
      {
        id: `${bus}Cyclic`,
        type: "can-cyclic",
        bus,
        database: "db",
        messages: [{ message: `Message${frameIds[index]}`, cycleTime: 10, counter: "Count" }],
      },
    ];
    const flow = onTab([{ id: "db", type: "can-dbc", source: "text", text }, ...ids.flatMap(nodesOn)]);
    async function longestGapAround(action) {
      await farEnd.forget();
      await sleep(100);
      await action();
      await sleep(900);
      const arrivals = await Promise.all(frameIds.map(farEnd.arrivalsOf));
      return Math.max(
        ...arrivals.flatMap((times) => times.slice(1).map((time, index) => time - times[index])),
      );
    }
    await red.deploy(flow);
    await Promise.all(ids.map((id) => red.status(id, /connected/)));
    const feeding = farEnd.feed({ channels: ids, rate: 1000 });
    // New engines are less punctual in their first seconds, with or without a deploy.
    await sleep(10000);
    const durations = [];
    const gaps = [];
    const usualGaps = [];
    const deploy = async () => {
      const begin = machineTime();
      await red.deploy(flow);
      durations.push(machineTime() - begin);
    };
    for (let round = 0; round < 20; round++) {
      gaps.push(await longestGapAround(deploy));
      usualGaps.push(await longestGapAround(() => undefined));
    }
    await farEnd.stopFeeding().then(() => feeding);
    await red.deploy(onTab([]));
    red.statuses = {};
    rows.push({
      buses: count,
      "full deploy, ms": median(durations),
      "longest gap of a 10 ms message: median, ms": median(gaps),
      "worst of 20": Math.max(...gaps),
      "with no deploy: median": median(usualGaps),
      worst: Math.max(...usualGaps),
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
      const [engine] = enginesOf(red.child.pid);
      const at = machineTime();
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
