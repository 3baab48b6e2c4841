const { createSocket } = require("node:dgram");
const { itHolds } = require("../support/adapter-vectors");
const { backToBackSuite, closeBuses, configure, openBus } = require("../support/bus");
const { assert, canError, sleep, until } = require("../support/helpers");
const { closePeers, converter } = require("../support/network-peers");

const on = ({ channel }, more) => ({ driver: "ethernet", channel, ...more });
const FIRST = Buffer.from("02000001231122000000000000", "hex");
const SECOND = Buffer.from("8818fef1000102030405060708", "hex");
const TEXTS = ["123#1122", "18FEF100#0102030405060708"];

describe("the ethernet driver", () => {
  afterEach(async () => {
    await closeBuses();
    await closePeers();
  });

  async function withConverter(protocol, settings) {
    const peer = await converter(protocol);
    const bus = await openBus(on(peer, settings));
    await until(() => peer.clients.length === 1);
    return { peer, bus };
  }

  for (const protocol of ["tcp", "udp"]) {
    backToBackSuite(`ethernet over ${protocol}`, async () => Array(2).fill(on(await converter(protocol))));

    itHolds("ethernet13", `writes another client's bytes over ${protocol}`, async ({ texts, results }) => {
      const { peer, bus } = await withConverter(protocol);
      await bus.send(...texts);
      await until(() => Buffer.concat(peer.received).toString("hex") === results.join(""));
      peer.write(Buffer.from(results.join(""), "hex"));
      assert.deepEqual(await bus.take(texts.length), texts);
    });

    it(`joins split frames over ${protocol}`, async () => {
      const { peer, bus } = await withConverter(protocol);
      const both = Buffer.concat([FIRST, SECOND]);
      for (const part of [both.subarray(0, 3), both.subarray(3, 20), both.subarray(20)]) peer.write(part);
      assert.deepEqual([await bus.take(2), bus.warnings], [TEXTS, []]);
    });

    it(`notices a converter that falls silent over ${protocol}, but not one that never spoke`, async () => {
      const { peer, bus } = await withConverter(protocol, { silenceLimit: 300 });
      const outages = [];
      bus.connection.on("state", () => bus.connection.error && outages.push(bus.connection.error.message));
      await sleep(700);
      assert.deepEqual(
        { outages, controller: bus.connection.report().controller },
        { outages: [], controller: protocol === "udp" ? "silent" : "active" },
      );
      peer.write(FIRST);
      await until(() => outages.length > 0);
      await until(
        () => bus.connection.state === "connected" && bus.connection.report().controller === "silent",
      );
      await sleep(700);
      assert.match(outages[0], /has sent nothing for 300 ms/);
      assert.equal(bus.connection.report().reconnects, 1);
      const repeating = setInterval(peer.write, 20, SECOND);
      await until(() => bus.connection.report().controller === "active").finally(() =>
        clearInterval(repeating),
      );
    });

    it(`waits for a converter that is away over ${protocol}`, async () => {
      const { peer, bus } = await withConverter(protocol);
      await peer.close();
      await until(() => /ECONNREFUSED.*Check the port/.test(bus.connection.error?.message));
      const { received } = await converter(protocol, peer.port);
      await bus.reaches("connected");
      await bus.send(TEXTS[0]);
      await until(() => Buffer.concat(received).equals(FIRST));
    });
  }

  it("connects afresh after garbage in a stream, and makes no frame of it", async () => {
    const { peer, bus } = await withConverter("tcp");
    peer.write(Buffer.concat([FIRST, Buffer.from([0xff]), Buffer.alloc(26)]));
    await until(() => peer.connections === 2);
    await bus.reaches("connected");
    peer.write(SECOND);
    assert.deepEqual([await bus.take(2), bus.connection.report().dropped], [TEXTS, 1]);
  });

  it("goes on after a packet of garbage, and hears no other sender", async () => {
    const { peer, bus } = await withConverter("udp");
    const stranger = createSocket("udp4");
    await new Promise((done) => stranger.send(SECOND, peer.clients[0], "127.0.0.1", done));
    stranger.close();
    for (const packet of [Buffer.from("www.usr.cn"), FIRST, SECOND.subarray(0, 7), SECOND])
      peer.write(packet);
    assert.deepEqual(await bus.take(2), TEXTS);
    await until(() => bus.connection.report().dropped === 2);
  });

  it("takes the local port that a converter sends to", async () => {
    const unused = await converter("udp");
    const peer = await converter("udp");
    await unused.close();
    await openBus(on(peer, { localPort: unused.port }));
    await until(() => peer.clients[0] === unused.port);
  });

  it("has no default address or port", () => {
    for (const channel of ["", "can0", "tcp://127.0.0.1", "udp://127.0.0.1:0", "tcp://127.0.0.1:1/can0"])
      assert.throws(() => configure(on({ channel })), canError("CAN_INVALID_SETTING", /udp:..host/));
  });
});
