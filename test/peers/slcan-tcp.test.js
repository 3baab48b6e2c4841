const { backToBackSuite, closeBuses, configure, counting, openBus, startBus } = require("../support/bus");
const { assert, canError, internal, toFrame, until } = require("../support/helpers");
const { wifiAdapter } = require("../support/network-adapters");
const { closePeers, tcpPeer } = require("../support/network-peers");
const { pythonCan, stopPrograms } = require("../support/programs");
const { BELL, FIRMWARES } = require("../support/slcan-firmware");

const { ConnectionTaskRunner } = internal("cyclic/connection-task-runner");

/** The long `maxAge` is for a busy machine. */
const slcan = ({ channel }, more) => ({ driver: "slcan", channel, maxAge: 20000, ...more });
const failsWith = (bus, cause) => until(() => cause.test(bus.connection.error?.message));

describe("the slcan driver over TCP", () => {
  afterEach(async () => {
    await closeBuses();
    await stopPrograms();
    await closePeers();
  });

  backToBackSuite("slcan over TCP", async () => {
    const adapter = await wifiAdapter("lawicel");
    return [slcan(adapter), slcan(adapter)];
  });

  it("sets WiCAN up as python-can does, and exchanges frames with python-can through it", async () => {
    const adapter = await wifiAdapter("wican");
    const channel = `socket://127.0.0.1:${adapter.port}`;
    const python = await pythonCan({ interface: "slcan", channel, bitrate: 250000, sleep_after_open: 0 });
    await until(() => adapter.commands.length === 4);
    const theirs = new Set(adapter.commands.splice(0));
    const bus = await openBus(slcan(adapter, { bitrate: 250000 }));
    assert.deepEqual(new Set(adapter.commands.filter((command) => command !== "V")), theirs);
    await bus.send("123#CAFE", "18DAF110#01", "010#R3");
    assert.deepEqual(await bus.take(3), ["124#CAFE", "18DAF111#01", "011#R3"]);
    assert.deepEqual(python.lines().slice(1), [
      "291 False False 2 cafe",
      "417001744 True False 1 01",
      "16 False True 3 ",
    ]);
    await bus.connection.close();
    await until(() => adapter.commands.at(-1) === "C");
  });

  for (const firmware of ["wican", "lawicel", "canable"])
    it(`counts a frame as sent only once ${firmware} firmware has read it, on a slow network`, async () => {
      const adapter = await wifiAdapter(firmware, { latencyMs: 250 });
      const bus = await openBus(slcan(adapter));
      await bus.send(...counting(10));
      assert.deepEqual([adapter.frames.length, bus.connection.report().sent], [10, 10]);
      assert.deepEqual(bus.warnings, []);
    });

  it("fails the very frame that the adapter refuses, also if its lines end in CR LF", async () => {
    const firmware = (line, channel) =>
      line.startsWith("t002") ? BELL : FIRMWARES.lawicel(line, channel).replace("\r", "\r\n");
    const bus = await openBus(slcan(await wifiAdapter(firmware)));
    const [first, second, third] = ["001#", "002#", "003#"].map((text) => bus.send(text));
    await assert.rejects(second, canError("CAN_DEVICE_ERROR", /refused a frame/));
    await Promise.all([first, third]);
    await assert.rejects(bus.send("001#", "002#"), /1 of 2 frames were confirmed/);
    const { sent, unsent, queued } = bus.connection.report();
    assert.deepEqual({ sent, unsent, queued }, { sent: 3, unsent: 2, queued: 0 });
  });

  it("does not let a cycle wait for the confirmation of the one before", async () => {
    const adapter = await wifiAdapter("wican");
    const settings = slcan(adapter);
    const { connection } = await openBus(settings, { adapter: configure(settings).adapter });
    const { busOutlet } = new ConnectionTaskRunner(connection, assert.ifError, () => false);
    const plan = { key: "a", period: 10 };
    adapter.stall();
    busOutlet.send(toFrame("001#01"), plan);
    assert.deepEqual([busOutlet.isReady(plan), connection.report().sent], [true, 0]);
    adapter.wake();
    await until(() => connection.report().sent === 1);
  });

  it("listens only", async () => {
    const adapter = await wifiAdapter("wican");
    await openBus(slcan(adapter, { listenOnly: true }));
    assert.deepEqual(adapter.commands.slice(0, 4), ["C", "S6", "V", "L"]);
  });

  it("refuses what WiCAN would get wrong", async () => {
    const adapter = await wifiAdapter("wican");
    assert.throws(() => configure(slcan(adapter, { fd: true })), canError("CAN_UNSUPPORTED", /CAN FD/));
    await failsWith(startBus(slcan(adapter, { bitrate: 83333 })), /refused S9/);
    const bus = await openBus(slcan(adapter));
    await assert.rejects(bus.send("001#"), canError("CAN_UNSUPPORTED", /without data/));
    assert.deepEqual(adapter.frames, []);
  });

  it("refuses an address that is not whole, or not TCP", () => {
    for (const channel of ["tcp://127.0.0.1", "udp://127.0.0.1:3333", "tcp://127.0.0.1:3333/can0"])
      assert.throws(() => configure(slcan({ channel })), canError("CAN_INVALID_SETTING", /tcp:..host:port/));
  });

  for (const greeting of ["", "220 Another service is ready\r\n"])
    it(`is never connected to a server that says only ${JSON.stringify(greeting)}`, async () => {
      const { port } = await tcpPeer((socket) => (chunk) => chunk.includes("S6") && socket.write(greeting));
      const bus = startBus(slcan({ channel: `tcp://127.0.0.1:${port}` }));
      const states = new Set();
      bus.connection.on("state", () => states.add(bus.connection.state));
      await failsWith(bus, /does not answer. Check that it is set to the protocol SLCAN/);
      assert.ok(!states.has("connected"));
    });

  it("sends nothing old after an outage", async () => {
    const first = await wifiAdapter("wican");
    const bus = await openBus(slcan(first, { maxAge: 1000 }));
    await first.close();
    await bus.reaches("disconnected");
    await assert.rejects(bus.send("001#01"), canError("CAN_BUS_UNAVAILABLE", /No connection to the adapter/));
    const second = await wifiAdapter("wican", { port: first.port });
    await bus.reaches("connected");
    await bus.send("002#02");
    assert.deepEqual(second.frames, ["t002102"]);
  });

  it("counts nothing as sent in a stall, and leaves at most eight frames with the adapter", async () => {
    const adapter = await wifiAdapter("wican");
    const bus = await openBus(slcan(adapter, { maxAge: 1000 }));
    adapter.stall();
    const results = await Promise.allSettled(counting(100).map((text) => bus.send(text)));
    assert.deepEqual(new Set(results.map(({ status }) => status)), new Set(["rejected"]));
    assert.match(results[0].reason.message, /may or may not have been sent: .* has not answered for 1000 ms/);
    await failsWith(bus, /does not answer/);
    adapter.wake();
    await bus.reaches("connected");
    await bus.send("002#02");
    assert.deepEqual(adapter.frames.slice(8), ["t002102"]);
  });

  it("keeps a quiet adapter, and notices one that has stalled while nothing is sent", async () => {
    const adapter = await wifiAdapter("wican");
    const bus = await openBus(slcan(adapter, { silenceLimit: 1500 }));
    await until(() => adapter.commands.filter((command) => command === "V").length >= 6);
    assert.equal(adapter.connections, 1);
    adapter.stall();
    await failsWith(bus, /has not answered for 1500 ms/);
  });
});
