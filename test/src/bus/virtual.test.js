const { once } = require("node:events");
const net = require("node:net");
const { backToBackSuite, closeBuses, configure, openBus } = require("../../support/bus");
const { assert, canError, freePort, until } = require("../../support/helpers");

backToBackSuite("virtual", () => [{ channel: "pair" }, { channel: "pair" }]);

const virtualcan = (port, channel = "can0") => ({
  driver: "virtualcan",
  channel: `tcp://127.0.0.1:${port}/${channel}`,
});

backToBackSuite("virtualcan", async () => Array(2).fill(virtualcan(await freePort())));

describe("the virtualcan driver", () => {
  afterEach(closeBuses);

  async function rawClient(port, text) {
    const socket = net.connect(port, "127.0.0.1").on("error", () => undefined);
    await once(socket, "connect");
    socket.write(text);
    return socket;
  }

  it("speaks Qt's lines, and keeps channels apart", async () => {
    const port = await freePort();
    const bus = await openBus(virtualcan(port));
    const socket = await rawClient(port, "connect:can0\r\ncan1:1##\ncan0:291#XL#DEAD\n");
    assert.deepEqual([await bus.take(), bus.frames], [["00000123#DEAD"], []]);
    await bus.send("010#R3");
    assert.equal(String(await once(socket, "data")), "16#R#000000\n");
    socket.write("disconnect:can0\n");
    await once(socket, "close");
  });

  for (const [what, text] of [
    ["an endless line", "x".repeat(5000)],
    ["a web request", "POST / HTTP/1.1\r\n\r\ncan0:1##\n"],
    ["a malformed frame", "can0:1#\n"],
  ]) {
    it(`cuts off a client that sends ${what}`, async () => {
      const port = await freePort();
      const bus = await openBus(virtualcan(port));
      const socket = (await rawClient(port, text)).resume();
      await until(() => socket.destroyed);
      assert.deepEqual([bus.frames, bus.connection.state], [[], "connected"]);
    });
  }

  it("cuts off a client that does not read", async () => {
    const port = await freePort();
    const bus = await openBus({ ...virtualcan(port), maxAge: 15000 });
    const slow = await rawClient(port, "connect:can0\ncan0:1##\n");
    await bus.take();
    const burst = Array(1000).fill({ id: 1, data: Buffer.alloc(64) });
    // Writing is how a socket that never reads learns of the end.
    await until(async () => {
      await bus.send(...burst);
      slow.write("\n");
      return slow.destroyed;
    });
    assert.equal(bus.connection.state, "connected");
  });

  it("uses a server that is there, counts its bad lines, and takes over when it goes", async () => {
    const port = await freePort();
    const server = net.createServer().listen(port, "127.0.0.1");
    await once(server, "listening");
    const [[socket], first] = await Promise.all([once(server, "connection"), openBus(virtualcan(port))]);
    socket.write("4096##00\n1##02\n");
    assert.deepEqual(await first.take(), ["001#02"]);
    await until(() => first.connection.report().dropped === 1);
    server.close();
    socket.destroy();
    await until(() => first.connection.report().reconnects === 1);
    await (await openBus(virtualcan(port))).send("003#");
    assert.deepEqual(await first.take(), ["003#"]);
  });

  it("refuses an address that it cannot use", () => {
    for (const channel of ["tcp://127.0.0.1:99999/can0", "can0\ncan1", "connect"]) {
      assert.throws(
        () => configure({ driver: "virtualcan", channel }),
        canError("CAN_INVALID_SETTING", /channel/),
      );
    }
  });
});
