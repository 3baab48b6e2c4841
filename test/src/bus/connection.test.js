const { closeBuses, counting, openBus, startBus } = require("../../support/bus");
const {
  assert,
  candump,
  CanError,
  canError,
  internal,
  sleep,
  toFrame,
  until,
} = require("../../support/helpers");

/** A device whose presence and room a test controls. */
function fakeAdapter() {
  const fake = {
    isPresent: true,
    room: Infinity,
    sent: [],
    opens: [],
    closes: 0,
    capabilities: { fd: true, remote: true, drops: true },
    open(events) {
      fake.opens.push(performance.now());
      if (!fake.isPresent) throw new CanError("CAN_BUS_UNAVAILABLE", "unplugged");
      fake.events = events;
      const send = (frame) => {
        if (frame.id === 0x666) throw new CanError("CAN_DEVICE_ERROR", "refused");
        return fake.room > 0 && fake.room-- > 0 && fake.sent.push(candump(frame)) > 0;
      };
      return { send, close: () => void fake.closes++ };
    },
    unplug() {
      fake.isPresent = false;
      fake.events.lost(new CanError("CAN_BUS_UNAVAILABLE", "unplugged"));
    },
  };
  return fake;
}

describe("the transmit queue", () => {
  let adapter;
  beforeEach(() => (adapter = fakeAdapter()));
  afterEach(closeBuses);

  it("retries a full device in order, from its own copy of the data", async () => {
    const bus = await openBus({ maxAge: 10000 }, { adapter });
    adapter.room = 2;
    const data = Buffer.from([1]);
    const sending = Promise.all([bus.send(...counting(5)), bus.send({ id: 9, data })]);
    data[0] = 2;
    await sleep(10);
    assert.equal(bus.connection.report().queued, 4);
    adapter.room = Infinity;
    await sending;
    assert.deepEqual(adapter.sent, [...counting(5), "009#01"]);
  });

  it("fails what overflows or grows old, says how much went, and counts it", async () => {
    const bus = await openBus({ queueSize: 3, maxAge: 200 }, { adapter });
    adapter.room = 1;
    const first = bus.send(...counting(3));
    await assert.rejects(bus.send(...counting(2)), canError("CAN_QUEUE_FULL"));
    await assert.rejects(first, canError("CAN_SEND_TIMEOUT", /200 ms.*first 1 of 3/));
    const { sent, unsent, queued } = bus.connection.report();
    assert.deepEqual([sent, unsent, queued], [1, 4, 0]);
  });

  it("goes on after a frame that the device refuses", async () => {
    const bus = await openBus({}, { adapter });
    await Promise.all([assert.rejects(bus.send("666#"), canError("CAN_DEVICE_ERROR")), bus.send("001#")]);
    assert.deepEqual(adapter.sent, ["001#"]);
  });

  it("never sends a stale frame after a reconnect", async () => {
    const bus = await openBus({ maxAge: 200 }, { adapter });
    adapter.unplug();
    await assert.rejects(bus.send("001#"), canError("CAN_BUS_UNAVAILABLE", /unplugged/));
    adapter.isPresent = true;
    await bus.reaches("connected");
    await bus.send("002#");
    assert.deepEqual([adapter.sent, adapter.closes, bus.connection.report().reconnects], [["002#"], 1, 1]);
  });

  it("sends a fresh frame that waited out an outage", async () => {
    const bus = await openBus({ maxAge: 10000 }, { adapter });
    adapter.unplug();
    adapter.isPresent = true;
    await bus.send("001#");
    assert.deepEqual(adapter.sent, ["001#"]);
  });

  it("fails what waits when it closes", async () => {
    const bus = await openBus({ maxAge: 10000 }, { adapter });
    adapter.room = 0;
    await Promise.all([assert.rejects(bus.send("001#"), canError("CAN_CLOSED")), bus.connection.close()]);
  });

  it("holds frames while the controller is off the bus, and sends only those that are still fresh", async () => {
    const bus = await openBus({ maxAge: 300 }, { adapter });
    adapter.events.controller("bus-off");
    await assert.rejects(bus.send("001#"), canError("CAN_BUS_UNAVAILABLE", /Bus off/));
    const fresh = bus.send("002#");
    assert.deepEqual([adapter.sent, bus.connection.state], [[], "connected"]);
    adapter.events.controller("active");
    await fresh;
    assert.deepEqual([adapter.sent, bus.connection.error], [["002#"], undefined]);
  });
});

describe("a connection", () => {
  afterEach(closeBuses);

  it("backs off while its device is missing, and reports that once", async () => {
    const adapter = Object.assign(fakeAdapter(), { isPresent: false });
    const bus = startBus({}, { adapter });
    await bus.reaches("disconnected");
    let changes = 0;
    bus.connection.on("state", () => changes++);
    await until(() => adapter.opens.length === 4);
    assert.ok(adapter.opens[3] - adapter.opens[2] > 390);
    assert.deepEqual(
      [changes, bus.connection.report().error],
      [0, { code: "CAN_BUS_UNAVAILABLE", message: "unplugged" }],
    );
  });

  it("closes a device that opens after the connection was closed", async () => {
    const inner = fakeAdapter();
    const bus = startBus(
      {},
      { adapter: { ...inner, open: (events) => sleep(20).then(() => inner.open(events)) } },
    );
    await bus.connection.close();
    assert.deepEqual([inner.closes, bus.connection.state], [1, "closed"]);
  });

  it("counts errors and drops", async () => {
    const adapter = fakeAdapter();
    const { connection } = await openBus({}, { adapter });
    for (const text of ["20000004#0020000000000000", "20000040#0000000000000000", "123#"])
      adapter.events.frame(toFrame(text));
    adapter.events.dropped(3);
    const { errorFrames, received, dropped } = connection.report();
    assert.deepEqual([errorFrames, received, dropped], [2, 1, 3]);
  });

  it("knows that a device was off the bus while it was opened", async () => {
    const inner = fakeAdapter();
    const open = (events) => (events.controller("bus-off"), inner.open(events));
    const { connection } = await openBus({}, { adapter: { ...inner, open } });
    assert.deepEqual(
      [connection.report().controller, connection.report().error.code],
      ["bus-off", "CAN_BUS_UNAVAILABLE"],
    );
  });

  it("keeps a receiver's exception from the device and from other receivers", async () => {
    const adapter = fakeAdapter();
    const bus = await openBus({}, { adapter });
    bus.connection.subscribe({
      filters: [internal("bus/filter").ANY_FRAME],
      receive: () => assert.fail("broken"),
    });
    adapter.events.frame(toFrame("123#"));
    assert.deepEqual([await bus.take(), bus.warnings], [["123#"], ["broken"]]);
  });
});
