const { once } = require("node:events");
const { connect } = require("node:net");
const { itHolds } = require("../support/adapter-vectors");
const { backToBackSuite, closeBuses, configure, counting, openBus, startBus } = require("../support/bus");
const { assert, canError, sleep, until } = require("../support/helpers");
const { closePeers, socketcand, tcpPeer } = require("../support/network-peers");
const { pythonCan, stopPrograms } = require("../support/programs");

const on = ({ channel }, more) => ({ driver: "socketcand", channel, ...more });

describe("the socketcand driver", () => {
  afterEach(async () => {
    await Promise.all([closeBuses(), stopPrograms()]);
    await closePeers();
  });

  backToBackSuite("socketcand", async () => Array(2).fill(on(await socketcand())));

  itHolds("socketcand", "is tested with a server that behaves as the real one did", async ({ steps }) => {
    const server = await socketcand();
    const socket = connect(server.port, "127.0.0.1").setEncoding("latin1");
    assert.deepEqual(await once(socket, "data"), [steps[0].server]);
    for (const { client, server: reply, onBus } of steps.filter((step) => step.client && !step.note)) {
      socket.write(reply ? client : `${client}< echo >`);
      assert.deepEqual(await once(socket, "data"), [reply ?? "< echo >"]);
      assert.deepEqual(server.onBus.splice(0), onBus ? [onBus] : []);
    }
  });

  itHolds("socketcand", "reads what the real server sent, joined or a byte at a time", async ({ steps }) => {
    const server = await socketcand();
    const bus = await openBus(on(server));
    const seen = steps.filter((step) => step.onBus && step.server);
    const text = seen.map((step) => step.server).join("");
    // The server passes on only the class of an error.
    const expected = seen.map(({ onBus }) => onBus.replace(/^(2\w{7}#).*/, `$1${"00".repeat(8)}`));
    server.clients[0].write(text);
    assert.deepEqual(await bus.take(seen.length), expected);
    // The real server would not answer an echo in the middle of a frame.
    server.clients[0].pause();
    for (const letter of text)
      await new Promise((done) => server.clients[0].write(letter, () => setTimeout(done)));
    assert.deepEqual([await bus.take(seen.length), bus.warnings], [expected, []]);
  });

  it("shares that server with python-can", async () => {
    const server = await socketcand();
    await pythonCan({ interface: "socketcand", host: "127.0.0.1", port: server.port, channel: "vcan0" });
    const bus = await openBus(on(server));
    for (const [text, answer] of [
      ["123#0AFE", "124#0AFE"],
      ["18DAF110#", "18DAF111#"],
    ]) {
      await bus.send(text);
      assert.deepEqual(await bus.take(), [answer]);
    }
  });

  it("dates frames by this computer's clock, with the server's gaps", async () => {
    const server = await socketcand();
    const bus = await openBus(on(server));
    server.clients[0].write("< frame 001 5.000000  >junk< frame 002 5.012500 AA >");
    const [first, second] = await bus.takeFrames(2);
    assert.equal((second.timestamp - first.timestamp).toFixed(2), "12.50");
    assert.ok(Math.abs(first.timestamp - Date.now()) < 60000);
    await until(() => bus.connection.report().dropped === 1 && /no valid frame/.test(bus.warnings[0]));
  });

  it("shows bus off until the next frame", async () => {
    const server = await socketcand();
    const bus = await openBus(on(server));
    server.clients[0].write("< error 040 5.000000 >");
    await until(() => bus.connection.report().controller === "bus-off");
    server.clients[0].write("< frame 001 5.1  >");
    await until(() => bus.connection.report().controller === "active");
  });

  it("stays connected to a quiet bus, and notices a server that has gone silent", async () => {
    const server = await socketcand();
    const bus = await openBus(on(server, { silenceLimit: 1500 }));
    await sleep(3000);
    assert.equal(server.connections, 1);
    server.clients[0].pause();
    await bus.reaches("disconnected");
    assert.match(bus.connection.error.message, /has not answered for 1500 ms/);
    await bus.reaches("connected");
  });

  it("sends little to a server that has stopped reading", async () => {
    const server = await socketcand();
    const bus = await openBus(on(server, { maxAge: 1000 }));
    server.clients[0].pause();
    await assert.rejects(bus.send(...counting(2000)), canError("CAN_SEND_TIMEOUT", /first 256 of 2000/));
  });

  it("keeps to the far bus's bit rate if it is given", async () => {
    const bus = await openBus(on(await socketcand(), { paceBitrate: 10000, maxAge: 300 }));
    await assert.rejects(bus.send(...counting(100)), canError("CAN_SEND_TIMEOUT"));
  });

  it("says that frames are lost, and what helps, when a burst fills the server's queue", async () => {
    const server = Object.assign(await socketcand(), { room: 10 });
    const bus = await openBus(on(server));
    const causes = [];
    bus.connection.on("state", () => causes.push(bus.connection.error?.message));
    // The outage may come before the last frame is written.
    await bus.send(...counting(30)).catch(() => undefined);
    const cause = await until(() => causes.find(Boolean));
    assert.match(cause, /up to \d+ of the frames that count as sent are lost.*bit rate into "Pace to"/);
    assert.deepEqual(server.onBus, counting(10));
  });

  it("waits for a server that is away", async () => {
    const server = await socketcand();
    const bus = await openBus(on(server));
    await server.close();
    await until(() => /ECONNREFUSED.*Check the port/.test(bus.connection.error?.message));
    const { onBus } = await socketcand(server.port);
    await bus.reaches("connected");
    await bus.send("00000123#AA");
    await until(() => onBus[0] === "00000123#AA");
  });

  it("says why a server is of no use", async () => {
    const other = await tcpPeer((socket) => socket.write("<html>") && (() => undefined));
    for (const [channel, cause] of [
      [(await socketcand()).channel.replace("vcan0", "can9"), /could not open bus.*-i can9/],
      [`tcp://127.0.0.1:${other.port}/can0`, /is no socketcand server/],
    ]) {
      const bus = startBus(on({ channel }));
      await bus.reaches("disconnected");
      assert.match(bus.connection.error.message, cause);
    }
  });

  it("has no default address, and keeps commands out of the interface's name", () => {
    for (const channel of [
      "",
      "can0",
      "tcp://127.0.0.1",
      "udp://127.0.0.1/can0",
      "tcp://127.0.0.1/a >< send",
    ])
      assert.throws(() => configure(on({ channel })), canError("CAN_INVALID_SETTING", /tcp:..host/));
  });
});
