const { assert, freePort, sleep, until } = require("../support/helpers");
const { bytesOf, modbusClient, read, write } = require("../support/modbus-client");
const { closePeers, socketcand } = require("../support/network-peers");
const { onTab, startNodeRed } = require("../support/node-red");

const DBC = 'BO_ 256 Command: 2 Plc\n SG_ SetPoint : 0|16@1+ (1,0) [0|65535] "" Machine\n';
const BUSY = "serverDeviceBusy";
const LAST = 9999;

describe("a Modbus write that is late, in a real Node-RED", () => {
  let red, wire, port, sendsWrites;
  const clients = [];
  before(async () => {
    red = await startNodeRed();
  });
  after(() => red?.stop());
  afterEach(async () => {
    for (const { socket } of clients.splice(0)) socket.destroy();
    await red.deploy(onTab([]));
    await closePeers();
  });

  async function connect() {
    clients.push(await modbusClient(port));
    return clients.at(-1);
  }

  async function deploy(settings, { maxAge = 1000, more = () => [] } = {}) {
    wire = await socketcand();
    port = await freePort();
    const map = {
      ...{ id: "map", type: "modbus-map", bus: "bus", database: "db", listen: true, port },
      ...{ registers: [{ signal: "SetPoint", address: 0, writable: true }], wires: [["writes"], []] },
      ...settings,
    };
    sendsWrites = map.sendWrites;
    red.statuses = {};
    await red.deploy(
      onTab([
        { id: "db", type: "can-dbc", source: "text", text: DBC },
        { id: "bus", type: "can-bus", driver: "socketcand", channel: wire.channel, maxAge },
        { id: "in", type: "can-in", bus: "bus" },
        map,
        ...more(),
      ]),
    );
    await red.status("in", /^connected/);
    const client = await until(() => connect().catch(() => undefined));
    await until(async () => (await client.ask(read(0))) === 0);
    red.debugs = {};
    return client;
  }

  const onWire = () => wire.onBus.map((text) => Buffer.from(text.slice(4), "hex").readUInt16LE());

  /** What has reached the flow and the wire, once a last write has shown that nothing more is on its way. */
  async function effects() {
    const client = await connect();
    await until(async () => (await client.ask(write(0, LAST))) === "written");
    await red.until(() => red.debug("writes").at(-1)?.payload.SetPoint === LAST);
    if (sendsWrites) await until(() => onWire().at(-1) === LAST);
    const earlier = (values) => values.filter((value) => value !== LAST);
    return {
      flow: earlier(red.debug("writes").map(({ payload }) => payload.SetPoint)),
      wire: earlier(onWire()),
    };
  }
  const NONE = { flow: [], wire: [] };
  const refusals = () =>
    red
      .debug("errors")
      .map(({ error }) => error.message)
      .filter((text) => /Modbus write/.test(text));

  const WAYS = {
    "is sent on the bus": { sendWrites: true },
    "leaves by the output": {},
    "leaves a node without a bus": { bus: "" },
  };
  for (const [way, settings] of Object.entries(WAYS)) {
    it(`is refused after a stall, on old and new connections, if it ${way}`, async () => {
      const first = await deploy(settings);
      const all = await red.whileStalled(async () => {
        const stalled = [first];
        for (let count = 0; count < 10; count++) stalled.push(await connect());
        for (const client of stalled) await client.send(write(0, 7));
        await sleep(1300);
        return stalled;
      });
      for (const client of all) assert.equal(await client.next(), BUSY);
      assert.deepEqual(await effects(), NONE);
      await red.until(() => refusals().length > 0);
      assert.equal(refusals().length, 1);
      assert.match(refusals()[0], /older than 1000 ms.*Node-RED was busy/);
    });
  }

  for (const close of ["destroy", "resetAndDestroy"]) {
    it(`is dropped within maxAge if its client gave up during a stall (${close})`, async () => {
      const client = await deploy({ sendWrites: true }, { maxAge: 60_000 });
      await red.whileStalled(async () => {
        await client.send(write(0, 7));
        await sleep(400);
        client.socket[close]();
        await sleep(50);
      });
      assert.deepEqual(await effects(), NONE);
      await red.until(() => /client had closed/.test(refusals()[0]));
    });
  }

  it("is carried out after a stall that is shorter than maxAge", async () => {
    const client = await deploy({ sendWrites: true }, { maxAge: 60_000 });
    await red.whileStalled(() => client.send(write(0, 7)).then(() => sleep(400)));
    assert.equal(await client.next(), "written");
    assert.deepEqual(await effects(), { flow: [7], wire: [7] });
  });

  it("is refused after a stall if it comes through modbus-pdu", async () => {
    const pdu = { type: "modbus-pdu", framing: "tcp" };
    const more = () => [
      { id: "tcp", type: "tcp in", server: "server", port, datamode: "stream", wires: [["parse"]] },
      { ...pdu, id: "parse", action: "parse", kind: "request", wires: [["map"]] },
      { ...pdu, id: "build", action: "build", kind: "response", wires: [["reply"]] },
      { id: "reply", type: "tcp out", beserver: "reply" },
    ];
    const client = await deploy({ listen: false, wires: [["writes"], ["build"]] }, { more });
    await red.whileStalled(() => client.send(write(0, 7)).then(() => sleep(1300)));
    assert.equal(await client.next(), BUSY);
    assert.deepEqual(await effects(), NONE);
    await red.until(() => /older than 1000 ms/.test(refusals()[0]));
  });

  async function loseAdapter() {
    await wire.close();
    await red.until(() => red.statuses.in.bus.state === "disconnected");
  }

  async function returnAdapter() {
    wire = await socketcand(wire.port);
  }

  it("does not reach the bus in a burst when the adapter is back", async () => {
    const client = await deploy({ sendWrites: true });
    await loseAdapter();
    const writtenAt = [];
    let returnedAt;
    while (onWire().length === 0) {
      await client.send(write(0, writtenAt.push(performance.now()) - 1));
      await sleep(250);
      if (writtenAt.length === 14) returnedAt = await returnAdapter().then(() => performance.now());
    }
    await until(() => client.outcomes.length === writtenAt.length);
    // Judged by when the adapter came back, which the machine's speed cannot change.
    const tooOld = onWire().filter((value) => returnedAt - writtenAt[value] > 1500);
    assert.deepEqual(tooOld, []);
    await until(() => client.outcomes.filter((outcome) => outcome === "written").length === onWire().length);
  });

  for (const close of ["destroy", "resetAndDestroy"]) {
    it(`is withdrawn from the bus's queue when its client goes away (${close})`, async () => {
      const client = await deploy({ sendWrites: true }, { maxAge: 60_000 });
      await loseAdapter();
      await client.send(write(0, 7));
      await red.until(() => red.statuses.in.bus.queued === 1);
      client.socket[close]();
      await sleep(1000);
      await returnAdapter();
      assert.deepEqual(await effects(), NONE);
      await red.until(() => /client had closed/.test(refusals()[0]));
    });
  }

  it("is carried out for a client that closes its sending side and waits", async () => {
    await deploy({ sendWrites: true });
    // A machine that is very busy may make a try too old.
    await until(async () => {
      const client = await connect();
      client.socket.end(bytesOf(write(0, 7)));
      return (await client.next()) === "written";
    });
    assert.deepEqual(await effects(), { flow: [7], wire: [7] });
  });

  it("keeps its age while it waits unread behind thousands of others", async () => {
    const client = await deploy({ sendWrites: true });
    await loseAdapter();
    client.socket.write(Buffer.concat(Array(30_000).fill(bytesOf(write(0, 7)))));
    await sleep(1500);
    await returnAdapter();
    await until(() => client.outcomes.length === 30_000, "all answers", 60_000);
    assert.deepEqual(await effects(), NONE);
    client.outcomes.length = 0;
    assert.equal(await client.ask(write(0, 8)), "written");
  });
});
