const { fileDatabase, load, textDatabase, unload, virtualBus } = require("../support/flow");
const { assert, sleep, tempFile, toFrame, until } = require("../support/helpers");
const { outcomeOf, read, write } = require("../support/modbus-client");
const { startWire } = require("../support/wire");

const DBC = `BO_ 256 Command: 2 Plc
 SG_ SetPoint : 0|8@1+ (1,0) [0|255] "" Machine
 SG_ Limit : 8|8@1+ (2,0) [0|500] "" Machine
`;
const NAMESAKE = 'BO_ 257 Command: 1 Plc\n SG_ Other : 0|8@1+ (1,0) [0|255] "" Machine\n';
const STALE = "gatewayTargetDeviceFailedToRespond";
const LIFE_MS = 300;
const frameOf = (value) => toFrame({ id: 256, data: [value, 0] });

describe("a writable Modbus register", () => {
  afterEach(unload);

  const nodesOf = (settings, bus = virtualBus("bus"), database = textDatabase(DBC)) => [
    database,
    bus,
    {
      ...{ id: "n", type: "modbus-map", bus: "bus", database: "db", staleAfter: 0 },
      registers: [
        { signal: "SetPoint", address: 0, writable: true },
        { signal: "Limit", address: 1, writable: true },
      ],
      wires: [["writes"], ["answers"]],
      ...settings,
    },
  ];
  async function start(...parameters) {
    const flow = await load(nodesOf(...parameters));
    const bus = () => flow.node("bus").connection;
    await until(() => flow.node("db").live.current && bus().state === "connected");
    flow.hear = (value) => bus().receive(frameOf(value));
    flow.sendOwn = (value) => new Promise((resolve) => bus().send([frameOf(value)], resolve));
    flow.ask = async (payload, more) => {
      flow.send("n", { payload, ...more });
      return outcomeOf((await flow.next("answers")).payload);
    };
    return flow;
  }

  it("goes stale once the bus has overruled the write, also through a deploy of the bus", async () => {
    const flow = await start({ staleAfter: LIFE_MS });
    await flow.ask(write(0, 77));
    flow.hear(5);
    await sleep(LIFE_MS + 50);
    assert.equal(await flow.ask(read(0)), STALE);
    await flow.deploy(nodesOf({ staleAfter: LIFE_MS }, virtualBus("bus", { maxAge: 2000 })), "nodes");
    assert.equal(await flow.ask(read(0)), STALE);
    await flow.ask(write(0, 78));
    assert.equal(await flow.ask(read(0)), 78);
  });

  for (const receiveOwn of [false, true]) {
    it(`does not go stale by its own frame, with receiveOwn ${receiveOwn}`, async () => {
      const flow = await start({ staleAfter: LIFE_MS, sendWrites: true }, virtualBus("bus", { receiveOwn }));
      await flow.ask(write(1, 41));
      await sleep(LIFE_MS + 50);
      assert.equal(await flow.ask(read(1)), 41);
    });
  }

  it("gives what the flow has sent on the bus since", async () => {
    const flow = await start({ staleAfter: LIFE_MS });
    await flow.ask(write(0, 51));
    await flow.sendOwn(52);
    assert.equal(await flow.ask(read(0)), 52);
    await sleep(LIFE_MS + 50);
    assert.equal(await flow.ask(read(0)), 52);
  });

  it("is not misled by a frame that was on its way with the old value, unless that value stays", async () => {
    const flow = await start();
    flow.hear(51);
    // Without a pause, so that the machine's speed does not matter.
    const { now } = performance;
    let time = performance.now();
    flow.node("writes").once("input", () => flow.hear(51));
    flow.node("answers").once("input", () => flow.send("n", { payload: read(0) }));
    performance.now = () => (time += 0.001);
    try {
      flow.send("n", { payload: write(0, 52) });
      assert.equal(outcomeOf((await flow.take("answers", 2))[1].payload), 52);
    } finally {
      performance.now = now;
    }
    await sleep(150);
    assert.equal(await flow.ask(read(0)), 51);
  });

  it("gives the machine's reply, though that came before the write was confirmed", async () => {
    const wire = await startWire();
    try {
      const flow = await start({ sendWrites: true }, { id: "bus", type: "can-bus", ...wire.settings });
      const bus = flow.node("bus").connection;
      const send = bus.send.bind(bus);
      // The confirmation and the frames come by two pipes, so either can be first.
      const replied = () => until(() => bus.report().received > 0);
      bus.send = (frames, done, options) => send(frames, () => replied().then(() => done()), options);
      wire.onFrame = () => wire.send([256, "3400"]);
      assert.equal(await flow.ask(write(0, 51)), "written");
      assert.equal(await flow.ask(read(0)), 52);
    } finally {
      wire.close();
    }
  });

  it("gives the last write, though its message has got a namesake since an earlier one", async () => {
    const flow = await start({}, undefined, fileDatabase(tempFile("a.dbc", DBC)));
    await flow.ask(write(0, 51));
    await flow.reload(`${DBC}\n${NAMESAKE}`);
    await flow.ask(write(0, 52));
    assert.equal(await flow.ask(read(0)), 52);
  });

  it("withdraws a write at maxAge, though a bus that is starting would keep it", async () => {
    const flow = await start({ sendWrites: true }, virtualBus("bus", { maxAge: 300 }));
    Object.assign(flow.node("bus").connection, {
      state: "connecting",
      send: () => undefined,
      withdraw: (done) => done(new Error("withdrawn")),
    });
    assert.equal(await flow.ask(write(0, 7)), "serverDeviceBusy");
    assert.match((await flow.error()).message, /older than 300 ms/);
  });

  it("takes no write that is too old by msg.arrivedAt, and refuses a time that is none", async () => {
    const flow = await start();
    assert.equal(await flow.ask(write(0, 7), { arrivedAt: Date.now() - 1500 }), "serverDeviceBusy");
    assert.equal((await flow.error()).code, "CAN_SEND_TIMEOUT");
    flow.send("n", { payload: write(0, 7), arrivedAt: "soon" });
    assert.match((await flow.error()).message, /msg\.arrivedAt/);
    assert.deepEqual(flow.got.writes, []);
  });
});
