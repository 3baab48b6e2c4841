const fs = require("node:fs");
const path = require("node:path");
const { backToBackSuite, closeBuses, configure, openBus, startBus } = require("../support/bus");
const { commandDbc } = require("../support/command-rig");
const {
  assert,
  canError,
  internal,
  processorOf,
  sleep,
  tempFile,
  tempFolder,
  toFrame,
  until,
} = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");
const { enginesOf, isAlive } = require("../support/processes");
const { compile, qtPeer, startProgram, stopPrograms } = require("../support/programs");
const { senderOn } = require("../support/sender");

const { CyclicHandle } = internal("engine/services/cyclic/handle");

const standIn = (...flags) => compile("gcc", "passthru-stand-in.c", "-shared", ...flags);

function newBus(library = standIn()) {
  const file = path.join(tempFolder(), "bus");
  return {
    settings: { driver: "passthru", channel: `${library}%${file}` },
    has: (condition) => fs.existsSync(`${file}.${condition}`),
    set: (condition) => fs.writeFileSync(`${file}.${condition}`, ""),
    clear: (condition) => fs.rmSync(`${file}.${condition}`),
  };
}

backToBackSuite("passthru, native long", () => Array(2).fill(newBus().settings));
backToBackSuite("passthru, 4-byte long", () =>
  Array(2).fill({ ...newBus(standIn("-DU=uint32_t")).settings, longWidth: "4" }),
);

describe("the passthru driver", () => {
  afterEach(() => Promise.all([closeBuses(), stopPrograms()]));

  async function failureOf(settings) {
    const bus = startBus({ driver: "passthru", ...settings });
    await bus.reaches("disconnected");
    return bus.connection.error.message;
  }

  it("shares the stand-in library with Qt's passthrucan plugin", async () => {
    const { settings } = newBus();
    const qt = startProgram(qtPeer(), "passthrucan", settings.channel);
    await qt.prints(/connected/);
    const bus = await openBus(settings);
    await bus.send("123#CAFE", "18DAF110#01");
    assert.deepEqual(await bus.take(2), ["124#CAFE", "18DAF111#01"]);
    await qt.prints(/ 123 {3}\[2\] {2}CA FE\n18DAF110 {3}\[1\] {2}01/);
  });

  it("copes with the open library for the OpenPort", async () => {
    const device = newBus();
    device.set("openport");
    const a = await openBus(device.settings);
    const b = await openBus(device.settings);
    await a.send("123#01", "18DAF110#02");
    assert.deepEqual([await b.take(2), b.warnings], [["123#01", "18DAF110#02"], []]);
  });

  it("disconnects and closes the device", async () => {
    const device = newBus();
    await (await openBus(device.settings)).connection.close();
    assert.deepEqual([device.has("closed"), device.has("closed-while-connected")], [true, false]);
  });

  it("names errors, with the library's text", async () => {
    assert.equal(
      await failureOf({ ...newBus().settings, bitrate: 125000 }),
      "PassThruConnect failed with ERR_INVALID_BAUDRATE: only 250 and 500 kbit/s",
    );
  });

  it("says why a library cannot be used", async () => {
    const narrow = fs.readFileSync(standIn());
    narrow[4] = 1;
    assert.match(
      await failureOf({ channel: tempFile("narrow.so", narrow) }),
      /32-bit library, and this is a 64-bit process.*32-bit Node.js in the bus's "Node.js" setting/,
    );
    assert.match(await failureOf({ channel: path.join(tempFolder(), "gone.so") }), /Cannot load/);
    assert.match(await failureOf({ channel: standIn("-DPassThruOpen=Other") }), /lacks PassThruOpen/);
    assert.throws(() => configure({ ...newBus().settings, fd: true }), canError("CAN_UNSUPPORTED", /CAN FD/));
  });

  for (const [condition, cause] of [
    ["unplugged", /ERR_DEVICE_NOT_CONNECTED: the cable is out/],
    ["crashing", /SIGABRT/],
    ["hanging", /stopped answering/],
  ]) {
    it(`recovers from a library that is ${condition}`, async () => {
      const device = newBus();
      const bus = await openBus({ ...device.settings, receiveOwn: true });
      device.set(condition);
      await bus.reaches("disconnected");
      assert.match(bus.connection.error.message, cause);
      device.clear(condition);
      await bus.reaches("connected");
      await bus.send("123#");
      assert.deepEqual(await bus.take(), ["123#"]);
    });
  }

  it("takes a write to an unplugged adapter for the outage, and not for a fault of the frame", async () => {
    const device = newBus();
    const { connection } = await openBus(device.settings);
    const errors = [];
    const runner = connection.services.add(CyclicHandle, (error) => errors.push(error.message));
    senderOn(runner, { messages: [{ message: "Cmd", cycleTime: 1 }] }).load(processorOf(commandDbc()));
    for (let round = 0; round < 3; round++) {
      const { sent } = connection.report();
      await until(() => connection.report().sent > sent + 5);
      device.set("unplugged");
      await until(() => connection.state === "disconnected");
      device.clear("unplugged");
    }
    assert.deepEqual(errors, []);
  });

  it("does not send a frame that grew old while the library hung or was full", async () => {
    const device = newBus();
    const bus = await openBus({ ...device.settings, receiveOwn: true, maxAge: 200 });
    for (const condition of ["hanging", "full"]) {
      device.set(condition);
      await sleep(200);
      const refusal = assert.rejects(bus.send("001#"), canError("CAN_SEND_TIMEOUT"));
      await sleep(400);
      device.clear(condition);
      await refusal;
    }
    await bus.send("002#");
    assert.deepEqual(await bus.take(), ["002#"]);
  });

  it("does not outlive a Node-RED that is killed while the library hangs", async () => {
    const device = newBus();
    const red = await startNodeRed({
      flow: onTab([
        { id: "bus", type: "can-bus", ...device.settings },
        { id: "in", type: "can-in", bus: "bus" },
      ]),
    });
    await red.status("in", /connected/);
    const [engine] = enginesOf(red.child.pid);
    device.set("hanging");
    await sleep(200);
    red.child.kill("SIGKILL");
    await until(() => !isAlive(engine), "the engine to go").finally(() => device.clear("hanging"));
  });

  it("does not send frames that were withdrawn while the device was full", async () => {
    const device = newBus();
    const bus = await openBus({ ...device.settings, receiveOwn: true, maxAge: 15000 });
    device.set("full");
    const error = await new Promise((done) => {
      bus.connection.send([toFrame("001#")], done);
      bus.connection.withdraw(done);
    });
    device.clear("full");
    await bus.send("002#");
    assert.deepEqual([error.code, await bus.take()], ["CAN_CLOSED", ["002#"]]);
  });

  it("warns of an overflow, and still delivers", async () => {
    const device = newBus();
    device.set("overflowing");
    const bus = await openBus({ ...device.settings, receiveOwn: true });
    await bus.send("001#");
    assert.deepEqual(await bus.take(), ["001#"]);
    await until(() => /Frames were lost.*ERR_BUFFER_OVERFLOW/.test(bus.warnings[0]));
    assert.equal(bus.connection.report().dropped, 1);
  });

  it("filters after reception when there are more filters than a library must take", async () => {
    const { settings } = newBus();
    const bus = await openBus(settings, {
      filters: Array.from({ length: 12 }, (_, index) => ({ id: 0x100 + index })),
    });
    await (await openBus(settings)).send("200#", "10B#");
    assert.deepEqual(await bus.take(), ["10B#"]);
  });
});
