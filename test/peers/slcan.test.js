const fs = require("node:fs");
const path = require("node:path");
const { SerialPort } = require("serialport");
const { backToBackSuite, closeBuses, configure, openBus, startBus } = require("../support/bus");
const { assert, canError, tempFolder, until } = require("../support/helpers");
const { programSource, PYTHON, startProgram, stopPrograms } = require("../support/programs");

const slcan = (channel, more) => ({ driver: "slcan", channel, ...more });

/** Two serial ports wired to each other. */
async function cable(folder = tempFolder()) {
  const ends = ["a", "b"].map((name) => path.join(folder, name));
  const socat = startProgram("socat", ...ends.map((end) => `pty,rawer,link=${end}`));
  await until(() => ends.every(fs.existsSync));
  return { ends, folder, unplug: socat.stop };
}

describe("the slcan driver", () => {
  const ports = [];
  afterEach(async () => {
    await closeBuses();
    for (const port of ports.splice(0)) port.close(() => undefined);
    await stopPrograms();
  });

  /** Plays the adapter: answers each command with what `reply` gives. */
  function adapterOn(end, reply = () => "\r") {
    const port = new SerialPort({ path: end, baudRate: 115200 }).on("error", () => undefined);
    const commands = [];
    port.on("data", (chunk) => {
      for (const command of String(chunk).split("\r").filter(Boolean))
        port.write(commands.push(command) && reply(command));
    });
    ports.push(port);
    return { port, commands };
  }

  for (const fd of [false, true])
    backToBackSuite(`slcan${fd ? " with FD" : ""}`, async () =>
      (await cable()).ends.map((end) => slcan(end, { fd })),
    );

  it("exchanges frames with python-can", async () => {
    const { ends } = await cable();
    const python = startProgram(PYTHON, programSource("slcan-peer.py"), ends[1]);
    await python.prints(/connected/);
    const bus = await openBus(slcan(ends[0]));
    await bus.send("123#CAFE", "18DAF110#", "010#R3");
    assert.deepEqual(await bus.take(3), ["124#CAFE", "18DAF111#", "011#R3"]);
    assert.deepEqual(python.lines().slice(1), [
      "291 False False 2 cafe",
      "417001744 True False 0 ",
      "16 False True 3 ",
    ]);
  });

  it("sets the adapter up, though it refuses the first close, and closes it again", async () => {
    const { ends } = await cable();
    const { commands } = adapterOn(ends[1], (command) => (command === "C" ? "\x07" : "\r"));
    const bus = await openBus(
      slcan(ends[0], { bitrate: 250000, fd: true, dataBitrate: 5000000, listenOnly: true }),
    );
    await bus.connection.close();
    await until(() => commands.length === 5);
    assert.deepEqual(commands, ["C", "S5", "Y5", "L", "C"]);
  });

  it("reports settings that the adapter, or the protocol, refuses", async () => {
    const { ends } = await cable();
    adapterOn(ends[1], (command) => (command === "S9" ? "\x07" : "\r"));
    const bus = startBus(slcan(ends[0], { bitrate: 83333 }));
    await bus.reaches("disconnected");
    assert.match(bus.connection.error.message, /refused one of S9, O/);
    assert.throws(
      () => configure(slcan(ends[0], { bitrate: 33333 })),
      canError("CAN_INVALID_SETTING", /one of 10000/),
    );
  });

  it("reads frames among replies and noise, and reports refusals and garbled lines", async () => {
    const { ends } = await cable();
    const { port } = adapterOn(ends[1]);
    const bus = await openBus(slcan(ends[0]));
    port.write(`z\r\x07t1231AA\rt12\r${"x".repeat(100000)}\rV1013\rT00000001`);
    port.write("1BB1234\r");
    assert.deepEqual(await bus.take(2), ["123#AA", "00000001#BB"]);
    await until(() => bus.connection.report().dropped === 2);
    assert.match(bus.warnings.join(), /refused a frame.*garbled/);
  });

  it("waits for a port that is missing, and returns after it is unplugged", async () => {
    const folder = tempFolder();
    const bus = startBus(slcan(path.join(folder, "a")));
    for (let round = 0; round < 2; round++) {
      await bus.reaches("disconnected");
      const { ends, unplug } = await cable(folder);
      await bus.reaches("connected");
      adapterOn(ends[1]).port.write("t0010\r");
      assert.deepEqual(await bus.take(), ["001#"]);
      await unplug();
    }
    await bus.reaches("disconnected");
  });
});
