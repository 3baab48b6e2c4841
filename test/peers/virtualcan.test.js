const { closeBuses, openBus } = require("../support/bus");
const { assert, freePort, sleep, until } = require("../support/helpers");
const { qtPeer, startProgram, stopPrograms } = require("../support/programs");

describe("the virtualcan driver, with Qt's plugin", () => {
  afterEach(() => Promise.all([closeBuses(), stopPrograms()]));

  async function startQt(channel) {
    const qt = startProgram(qtPeer(), "virtualcan", channel);
    await qt.prints(/connected/);
    // Qt says so before the server has read its request to join.
    await sleep(200);
    return qt;
  }

  async function exchange(bus, qt) {
    await bus.send("123#CAFE", "00000010#R3", `321##3${"AB".repeat(12)}`);
    assert.deepEqual(await bus.take(3), ["124#CAFE", "00000011#R3", `322##3${"AB".repeat(12)}`]);
    await qt.prints(/ 123 {3}\[2\] {2}CA FE\n00000010 {3}\[3\] {2}Remote Request\n +321 {2}\[12\] {2}AB/);
  }

  it("serves Qt", async () => {
    const channel = `tcp://127.0.0.1:${await freePort()}/can1`;
    const bus = await openBus({ driver: "virtualcan", channel });
    await exchange(bus, await startQt(channel));
  });

  it("uses Qt's server, and takes over when Qt ends", async () => {
    const channel = `tcp://127.0.0.1:${await freePort()}/can0`;
    const qt = await startQt(channel);
    const bus = await openBus({ driver: "virtualcan", channel });
    await exchange(bus, qt);
    await qt.stop();
    await until(() => bus.connection.report().reconnects === 1);
    await exchange(bus, await startQt(channel));
  });
});
