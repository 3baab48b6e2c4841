const { startBroker } = require("../support/fleet");
const { assert, sleep, until, VEHICLE } = require("../support/helpers");
const { startNodeRed } = require("../support/node-red");
const { stopPrograms } = require("../support/programs");

const DBC = `${VEHICLE}BO_ 1 Odometer: 8 Rig\n SG_ Pulses : 7|64@0+ (1,0) [0|0] "" Rig\n`;
const withDatabase = (node) => (node.type === "can-dbc" ? { ...node, text: DBC } : node);

describe("the MQTT examples, with mosquitto and two workers", function () {
  this.timeout(90000);
  let broker, gateway;
  const processes = [];
  const heard = [];

  before(async () => {
    broker = await startBroker();
    broker.client.on("message", (topic, payload) => heard.push({ topic, payload: String(payload) }));
    await broker.client.subscribeAsync(["can/+/decoded/#", "can/+/signals/#"]);
    for (const worker of ["one", "two"]) {
      const signed = (node) =>
        node.type === "function"
          ? { ...node, func: node.func.replace("time:", `worker: "${worker}", time:`) }
          : withDatabase(node);
      processes.push(await broker.startWorker(signed));
    }
    const flow = broker.flowOf("MQTT gateway", withDatabase);
    const { z, bus } = flow.find(({ type }) => type === "can-cyclic");
    flow.push(
      { id: "inject", type: "inject", z, x: 0, y: 0, wires: [["out"]] },
      { id: "out", type: "can-out", z, x: 0, y: 0, bus, wires: [] },
    );
    processes.push((gateway = await startNodeRed({ flow })));
    await until(() => heard.some(({ topic }) => topic === "can/truck1/decoded/Motion"));
  });
  after(() =>
    Promise.all([...processes.map((red) => red.stop()), broker?.client.endAsync()]).then(stopPrograms),
  );

  it("decode every frame once, with 64-bit values exact, and publish changed signals", async () => {
    const values = Array.from({ length: 3000 }, (_, index) => 2n ** 64n - 3000n + BigInt(index));
    await gateway.inject("inject", { payload: values.map((value) => `001#${value.toString(16)}`) });
    const results = () =>
      heard
        .filter(({ topic }) => topic === "can/truck1/decoded/Odometer")
        .map(({ payload }) => JSON.parse(payload));
    await until(() => results().length >= values.length);
    await sleep(500);
    assert.deepEqual(
      results()
        .map(({ signals }) => signals.Pulses)
        .sort(),
      values.map(String),
    );
    for (const worker of ["one", "two"]) {
      const own = results()
        .filter((result) => result.worker === worker)
        .map(({ signals }) => signals.Pulses);
      assert.ok(own.length > 0, `worker ${worker} had a share`);
      assert.deepEqual(own, own.toSorted());
    }
    await until(
      () =>
        heard.findLast(({ topic }) => topic === "can/truck1/signals/Odometer/Pulses")?.payload ===
        "18446744073709551615",
    );
  });
});
