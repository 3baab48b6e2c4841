const fs = require("node:fs");
const { BOAT, engine, position } = require("../support/boat");
const { assert, exampleFile, sleep, tempFile, VEHICLE } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");

const START = 1_700_000_000_000;
const MOTION = "110#13886000";

/** From pairs of milliseconds and a frame. */
function logOf(entries) {
  const line = ([ms, frame]) => `(${((START + ms) / 1000).toFixed(6)}) can0 ${frame}\n`;
  return tempFile(
    "frames.log",
    entries
      .toSorted((a, b) => a[0] - b[0])
      .map(line)
      .join(""),
  );
}

function cycle({ from = 0, to, every }, frameAt) {
  const times = Array.from(
    { length: Math.floor((to - from) / every) + 1 },
    (_, index) => from + index * every,
  );
  return times.map((ms) => [ms, frameAt(ms)]);
}

function motion(speed) {
  return `110#${Math.round(speed * 100)
    .toString(16)
    .padStart(4, "0")}0000`;
}

const DEVICES = {
  uniqueId: { source: "frameId", startBit: 7, bitLength: 4 },
  messages: [
    {
      name: "Heartbeat",
      id: 14,
      ext: false,
      size: 1,
      cycleTime: 100,
      signals: [
        { name: "Node", source: "frameId", startBit: 0, bitLength: 7, endian: "little", format: "unsigned" },
        { name: "State", startBit: 0, bitLength: 7, endian: "little", format: "unsigned" },
      ],
    },
  ],
};

describe("reading frames in a real Node-RED", () => {
  let red;
  before(async () => (red = await startNodeRed()));
  afterEach(async () => {
    const errors = red.debug("errors").map(({ error }) => error.message);
    await red.deploy([]);
    assert.deepEqual(errors, []);
  });
  after(() => red?.stop());

  async function deploy(database, nodes) {
    red.debugs = {};
    red.statuses = {};
    const text = typeof database === "string" ? database : JSON.stringify(database);
    await red.deploy(
      onTab([
        { id: "db", type: "can-dbc", source: "text", text },
        ...["bus", "devices"].map((id) => ({ id, type: "can-bus", driver: "virtual", channel: "reading" })),
        ...nodes,
      ]),
    );
  }
  const replayOf = (file, targets, more) => [
    { id: "play", type: "inject", wires: [["replay"]] },
    { id: "replay", type: "can-replay", file, timing: "none", wires: [targets, ["ended"]], ...more },
  ];
  async function play() {
    await red.inject("play", { payload: 1 });
    await red.take("ended");
  }
  const reader = (id, type, more) => ({ id, type, database: "db", wires: [[`${id} out`]], ...more });
  const payloads = (id) => red.debug(`${id} out`).map(({ payload }) => payload);

  describe("behind a replay", () => {
    const snapshot = reader("snapshot", "can-snapshot", {
      signals: ["Speed"],
      interval: 100,
      clock: "frames",
    });
    const rows = (messages) => messages.map(({ timestamp, payload }) => ({ timestamp, ...payload }));

    it("a snapshot has a row for each 100 ms of the log, with the log's time, each time that it is played", async () => {
      const file = logOf(cycle({ to: 30_500, every: 20 }, (ms) => motion(ms / 1000)));
      const expected = cycle({ from: 100, to: 30_500, every: 100 }, (ms) => ms / 1000).map(([ms, speed]) => ({
        timestamp: START + ms,
        "Motion/Speed": speed,
      }));
      await deploy(VEHICLE, [...replayOf(file, ["snapshot"]), snapshot]);
      assert.equal(expected.length, 305);
      for (let time = 0; time < 2; time++) {
        await play();
        assert.deepEqual(rows(await red.take("snapshot out", 305)), expected);
      }
      await sleep(600);
      assert.deepEqual(payloads("snapshot"), []);
    });

    it("a snapshot's values go stale by the log's time, at any speed", async () => {
      const file = logOf([0, 900].map((ms) => [ms, MOTION]));
      for (const pace of [{ timing: "none" }, { timing: "original", speed: 1 }]) {
        await deploy(VEHICLE, [...replayOf(file, ["snapshot"], pace), snapshot]);
        await play();
        const speeds = (await red.take("snapshot out", 9)).map(({ payload }) => payload["Motion/Speed"]);
        assert.deepEqual(speeds, [50, 50, 50, null, null, null, null, null, 50]);
      }
    });

    it("a snapshot follows each pass of a short log that loops", async () => {
      const file = logOf([50, 150, 250].map((ms) => [ms, MOTION]));
      await deploy(VEHICLE, [...replayOf(file, ["snapshot"], { loop: true, timing: "original" }), snapshot]);
      await red.inject("play", { payload: 1 });
      const times = (await red.take("snapshot out", 6)).map(({ timestamp }) => timestamp - START);
      assert.deepEqual(times, [100, 200, 100, 200, 100, 200]);
    });

    it("a message that is away for 10 s is reported as 10 s, and the log's end is no silence", async () => {
      const frames = [...cycle({ to: 1000, every: 20 }, () => MOTION), [11_000, MOTION]];
      await deploy(VEHICLE, [
        ...replayOf(logOf(frames), ["watch"]),
        reader("watch", "can-watch", { messages: ["Motion"] }),
      ]);
      await play();
      await red.until(() => payloads("watch").length === 2);
      await sleep(600);
      assert.deepEqual(
        red.debug("watch out").map(({ timestamp, payload }) => ({ at: timestamp - START, ...payload })),
        [
          { at: 1151, event: "missing", message: "Motion", silentMs: 151 },
          { at: 11_000, event: "returned", message: "Motion", silentMs: 10_000 },
        ],
      );
    });

    it("an interval of can-decode passes by the log's time", async () => {
      const file = logOf(cycle({ to: 3100, every: 20 }, (ms) => motion(ms / 1000)));
      await deploy(VEHICLE, [
        ...replayOf(file, ["decode"]),
        reader("decode", "can-decode", { interval: 1000, clock: "frames" }),
      ]);
      await play();
      const speeds = (await red.take("decode out", 5)).map(({ payload }) => payload.Speed);
      assert.deepEqual(speeds, [0, 1, 2, 3, 3.1]);
    });

    it("each step of a test begins where the one before it ended", async () => {
      const file = logOf(cycle({ to: 20_000, every: 20 }, (ms) => motion(ms / 1000)));
      const step = (id, value, timeout, next) =>
        reader(id, "can-watch", {
          mode: "expect",
          signal: "Speed",
          operator: ">=",
          value,
          timeout,
          wires: [
            ["verdicts", ...next],
            ["verdicts", ...next],
          ],
        });
      await deploy(VEHICLE, [
        { id: "play", type: "inject", wires: [["replay", "first"]] },
        replayOf(file, ["first", "second", "third", "fourth"])[1],
        step("first", 5, 600_000, ["second"]),
        step("second", 5.5, 1000, ["third"]),
        step("third", 7, 1000, ["fourth"]),
        step("fourth", 99, 600_000, []),
      ]);
      await play();
      const verdicts = (await red.take("verdicts", 4)).map(({ payload: { passed, value }, timestamp }) => ({
        passed,
        value,
        at: Math.round((timestamp - START) / 10) * 10,
      }));
      assert.deepEqual(verdicts, [
        { passed: true, value: 5, at: 5000 },
        { passed: true, value: 5.5, at: 5500 },
        { passed: false, value: 6.5, at: 6500 },
        { passed: false, value: 20, at: 20_000 },
      ]);
    });

    it("can-reassemble before a node changes nothing", async () => {
      const frames = [20_000, 20_001].flatMap((date, counter) =>
        position({ source: 5, date, satellites: 9, counter }),
      );
      await deploy(BOAT, [
        ...replayOf(logOf(frames.map((frame, index) => [index, frame])), ["alone", "reassemble"]),
        { id: "reassemble", type: "can-reassemble", protocol: "nmea2000", wires: [["behind"], []] },
        reader("alone", "can-decode"),
        reader("behind", "can-decode"),
      ]);
      await play();
      const shown = ({ topic, payload, frame, timestamp, j1939 }) => ({
        topic,
        payload,
        frame,
        timestamp,
        j1939,
      });
      const alone = (await red.take("alone out", 2)).map(shown);
      assert.deepEqual(alone[1].payload, { Date: 20_001, Satellites: 9 });
      assert.deepEqual((await red.take("behind out", 2)).map(shown), alone);
    });
  });

  describe("on a bus", () => {
    const sender = [
      { id: "send", type: "inject", wires: [["out"]] },
      { id: "out", type: "can-out", bus: "devices" },
    ];

    it("the watchdog misses one of two devices whose number is in the id", async () => {
      const watch = (id, more) => reader(id, "can-watch", { bus: "bus", missingAfter: 30, ...more });
      await deploy(DEVICES, [
        ...sender,
        {
          id: "cyclic",
          type: "can-cyclic",
          bus: "devices",
          frames: [{ id: "705", data: "05", cycleTime: 50 }],
        },
        watch("each", { senders: "each" }),
        watch("together"),
      ]);
      await red.status("each", /watching 1/);
      await red.inject("send", { payload: "709#05" });
      const [missing] = await red.take("each out");
      await red.status("each", /1 missing/);
      await red.inject("send", { payload: "709#05" });
      const [returned] = await red.take("each out");
      assert.deepEqual(
        [missing, returned].map(({ topic, payload: { event, sender } }) => ({ topic, event, sender })),
        [
          { topic: "Heartbeat", event: "missing", sender: { Node: 9 } },
          { topic: "Heartbeat", event: "returned", sender: { Node: 9 } },
        ],
      );
      assert.deepEqual(payloads("together"), []);
    });

    it("a device that is dead at a deploy is still missed, keeps its place in snapshots, and returns", async () => {
      const nodes = [
        ...sender,
        { id: "ask", type: "inject", wires: [["snapshot"]] },
        reader("watch", "can-watch", { bus: "bus", senders: "each" }),
        reader("snapshot", "can-snapshot", {
          bus: "bus",
          senders: "each",
          signals: ["State"],
          staleAfter: 0,
        }),
      ];
      const eventsOf = (event) => payloads("watch").filter((each) => each.event === event && each.sender);
      await deploy(DEVICES, nodes);
      await red.inject("send", { payload: ["709#05", "705#05"] });
      await red.until(() => eventsOf("missing").length === 2);
      await deploy(DEVICES, nodes);
      await red.until(() => eventsOf("missing").length === 2);
      await red.inject("send", { payload: "705#04" });
      assert.deepEqual((await red.until(() => eventsOf("returned")[0])).sender, { Node: 5 });
      await red.inject("ask", { payload: 1 });
      const [{ payload }] = await red.take("snapshot out");
      assert.deepEqual(
        Object.entries(payload),
        Object.entries({ "Heartbeat@9/State": null, "Heartbeat@5/State": 4 }),
      );
    });

    it("a node says so if its database should be J1939, or has no cycle times to watch", async () => {
      await deploy({ messages: [{ ...BOAT.messages[1], j1939: false }] }, [
        ...sender,
        reader("watch", "can-watch", { bus: "bus" }),
        reader("snapshot", "can-snapshot", { bus: "bus" }),
      ]);
      await red.status("watch", /no cycle times/);
      await red.inject("send", { payload: engine({ source: 4, instance: 0, speed: 800 }) });
      for (const id of ["watch", "snapshot"]) await red.status(id, /turn J1939 on/);
    });

    it("two engines do not take turns under one name, and do not count as each other's change", async () => {
      await deploy(BOAT, [
        ...sender,
        { id: "ask", type: "inject", wires: [["snapshot"]] },
        reader("snapshot", "can-snapshot", { bus: "bus", signals: ["Speed"], staleAfter: 600_000 }),
        reader("decode", "can-decode", { bus: "bus", onChange: true, senders: "each" }),
      ]);
      const both = [0, 1].map((instance) => engine({ source: 4, instance, speed: 800 + instance }));
      await red.inject("send", {
        payload: [...both, ...both, engine({ source: 4, instance: 1, speed: 900 })],
      });
      const changes = (await red.take("decode out", 3)).map(({ sender, payload }) => ({
        ...sender,
        ...payload,
      }));
      assert.deepEqual(changes, [
        { source: 4, Instance: 0, Speed: 800 },
        { source: 4, Instance: 1, Speed: 801 },
        { source: 4, Instance: 1, Speed: 900 },
      ]);
      await red.inject("ask", { payload: 1 });
      assert.deepEqual((await red.take("snapshot out"))[0].payload, { "Engine/Speed": 800 });
      await red.until(() => /Engine comes from \(source=4, Instance=0\) and from/.test(red.log));
    });

    it("can-diagnose can be wired straight to can-snapshot", async () => {
      const obd = fs.readFileSync(exampleFile("obd2.dbc"), "utf8");
      const snapshot = (id, more) =>
        reader(id, "can-snapshot", { signals: ["VehicleSpeed"], clock: "frames", ...more });
      await deploy(obd, [
        { id: "ask", type: "inject", wires: [["diagnose"]] },
        {
          id: "diagnose",
          type: "can-diagnose",
          bus: "bus",
          txId: "7E0",
          lengthByte: true,
          timeout: 60_000,
          wires: [["asked", "timed"], ["errors"]],
        },
        { id: "ecu", type: "can-isotp", bus: "devices", txId: "7E8", rxId: "7E0", wires: [["answer"]] },
        {
          id: "answer",
          type: "change",
          rules: [{ t: "set", p: "payload", pt: "msg", to: "41 0D 58", tot: "str" }],
          wires: [["ecu"]],
        },
        snapshot("asked"),
        snapshot("timed", { interval: 100 }),
      ]);
      await red.inject("ask", { payload: "speed" });
      for (const id of ["asked", "timed"])
        assert.deepEqual((await red.take(`${id} out`))[0].payload, { "ObdResponse/VehicleSpeed": 88 });
    });
  });
});
