const { startBroker } = require("../support/fleet");
const { assert, exampleFlow, sleep, until, VEHICLE } = require("../support/helpers");
const { startNodeRed } = require("../support/node-red");
const { stopPrograms } = require("../support/programs");

const DBC = `${VEHICLE}BO_ 1 Odometer: 8 Rig\n SG_ Pulses : 7|64@0+ (1,0) [0|0] "" Rig\n`;
const withDatabase = (node) => (node.type === "can-dbc" ? { ...node, text: DBC } : node);

describe("the MQTT examples, with mosquitto and two workers", () => {
  let broker, gateway;
  const processes = [];
  const heard = [];
  const lastOn = (wanted) => heard.findLast(({ topic }) => topic === wanted)?.payload;

  before(async () => {
    broker = await startBroker();
    broker.client.on("message", (topic, payload) => heard.push({ topic, payload: String(payload) }));
    await broker.client.subscribeAsync(["can/+/decoded/#", "can/+/signals/#", "machines/#"]);
    for (const worker of ["one", "two"]) {
      const signed = (node) =>
        node.type === "change"
          ? { ...node, rules: [{ ...node.rules[0], to: `/decoded/${worker}` }] }
          : withDatabase(node);
      processes.push(await broker.startWorker(signed));
    }
    const flow = broker.flowOf("MQTT gateway", withDatabase);
    const { z, bus } = flow.find(({ type }) => type === "can-cyclic");
    flow.push(
      { id: "inject", type: "inject", z, x: 0, y: 0, wires: [["out"]] },
      { id: "out", type: "can-out", z, x: 0, y: 0, bus, wires: [] },
      {
        id: "speed",
        type: "inject",
        z,
        x: 0,
        y: 0,
        wires: [[flow.find(({ type }) => type === "can-cyclic").id]],
      },
      ...broker.flowOf("Log a machine to MQTT"),
    );
    processes.push((gateway = await startNodeRed({ flow, settings: { mqttReconnectTime: 500 } })));
    await until(() => heard.some(({ topic }) => topic.startsWith("can/truck1/decoded")));
  });
  after(() =>
    Promise.all([...processes.map((red) => red.stop()), broker?.client.endAsync(true)]).then(stopPrograms),
  );

  it("decode every frame once, with 64-bit values exact, and publish changed signals", async () => {
    const values = Array.from({ length: 3000 }, (_, index) => 2n ** 64n - 3000n + BigInt(index));
    await gateway.inject("inject", { payload: values.map((value) => `001#${value.toString(16)}`) });
    const pulsesOf = (worker) =>
      heard
        .filter(({ topic }) => topic === `can/truck1/decoded/${worker}`)
        .flatMap(({ payload }) => JSON.parse(payload))
        .filter(({ topic, timestamp }) => topic === "Odometer" && timestamp > 0)
        .map(({ payload }) => payload.Pulses);
    await until(() => ["one", "two"].flatMap(pulsesOf).length >= values.length);
    await sleep(500);
    assert.deepEqual(["one", "two"].flatMap(pulsesOf).sort(), values.map(String));
    for (const own of ["one", "two"].map(pulsesOf)) {
      assert.ok(own.length > 0, "each worker had a share");
      assert.deepEqual(own, own.toSorted());
    }
    await until(() => lastOn("can/truck1/signals/Odometer/Pulses") === "18446744073709551615");
  });

  it("log a machine as one JSON message", async () => {
    const snapshot = JSON.parse(await until(() => lastOn("machines/1")));
    assert.deepEqual([snapshot.Speed, snapshot["EngineSpeed/mean"], snapshot.CoolantTemp], [42.5, 800, 85]);
  });

  it("publish what changed while the broker was away, also in a message that came only once", async () => {
    const { id } = exampleFlow("MQTT gateway").find(({ name }) => name === "signals");
    await broker.stop();
    await gateway.status(id, /disconnected|connecting/);
    await gateway.inject("speed", { payload: { Speed: 77 } });
    await gateway.inject("inject", { payload: "200#02" });
    await sleep(1000);
    await broker.start();
    const latest = () =>
      ["Motion/Speed", "LightCommand/Headlights"].map((path) => lastOn(`can/truck1/signals/${path}`));
    await until(() => latest().join() === "77,2", "the changes", 30000);
    assert.equal(lastOn("can/truck1/signals/LightStatus/LampCurrent"), undefined);
  });
});
