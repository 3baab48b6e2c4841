const fs = require("node:fs");
const path = require("node:path");
const { backToBackSuite, closeBuses, configure, counting, openBus, startBus } = require("../support/bus");
const { assert, canError, sleep, tempFolder, until } = require("../support/helpers");
const { compile, pythonCan, startProgram, stopPrograms } = require("../support/programs");
const { cable, closePorts } = require("../support/serial");
const { adapterOn, BELL, FIRMWARES } = require("../support/slcan-firmware");

const slcan = (channel, more) => ({ driver: "slcan", channel, ...more });

describe("the slcan driver", () => {
  afterEach(async () => {
    await closeBuses();
    closePorts();
    await stopPrograms();
  });

  async function withAdapter(firmware, settings, start = openBus) {
    const wire = await cable();
    const adapter = await adapterOn(wire.ends[1], firmware);
    return { ...wire, adapter, bus: await start(slcan(wire.ends[0], settings)) };
  }

  for (const fd of [false, true])
    backToBackSuite(`slcan${fd ? " with FD" : ""}`, async () =>
      (await cable()).ends.map((end) => slcan(end, { fd })),
    );

  it("does not take another computer on the cable for an adapter that answers", async () => {
    const [a, b] = await Promise.all((await cable()).ends.map((end) => openBus(slcan(end))));
    await a.send(...counting(100));
    assert.deepEqual([await b.take(100), a.warnings, b.warnings], [counting(100), [], []]);
  });

  it("exchanges frames with python-can", async () => {
    const { ends } = await cable();
    const python = await pythonCan({ interface: "slcan", channel: ends[1], sleep_after_open: 0 });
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
    const settings = { bitrate: 250000, fd: true, dataBitrate: 4000000, listenOnly: true };
    const { adapter, bus } = await withAdapter("lawicel", settings);
    await bus.connection.close();
    await until(() => adapter.commands.length === 6);
    assert.deepEqual([adapter.commands, bus.warnings], [["C", "S5", "Y4", "V", "L", "C"], []]);
  });

  for (const [firmware, opening] of Object.entries({
    lawicel: ["L"],
    plain: ["L"],
    canable: ["M1", "O"],
    mute: ["M1", "O"],
    weact: ["L", "M1", "O"],
  })) {
    it(`listens only on ${firmware} firmware, and can send afterwards`, async () => {
      const { adapter, bus, ends } = await withAdapter(firmware, { listenOnly: true });
      await until(() => adapter.mode === "listening");
      assert.deepEqual(adapter.commands, ["C", "S6", "V", ...opening]);
      adapter.port.write("t0010\r");
      assert.deepEqual(await bus.take(), ["001#"]);
      await bus.connection.close();
      const sender = await openBus(slcan(ends[0], { maxAge: 20000 }));
      await sender.send(...counting(100));
      await until(() => adapter.frames.length === 100);
      assert.deepEqual([adapter.mode, sender.warnings], ["open", []]);
    });
  }

  it("lets the firmware be named", async () => {
    const { adapter } = await withAdapter("mute", { listenOnly: true, firmware: "lawicel" });
    await until(() => adapter.commands.at(-1) === "L");
  });

  it("never opens the channel if the adapter cannot listen only", async () => {
    const firmware = (line, adapter) => (line === "L" ? BELL : FIRMWARES.lawicel(line, adapter));
    const { adapter, bus } = await withAdapter(firmware, { listenOnly: true }, startBus);
    await until(() => /refused to listen only/.test(bus.connection.error?.message));
    assert.ok(!adapter.commands.includes("O"));
  });

  it("reports settings that the adapter, or the protocol, refuses", async () => {
    const { bus, ends } = await withAdapter("lawicel", { bitrate: 83333 }, startBus);
    await until(() => /refused S9/.test(bus.connection.error?.message));
    assert.throws(
      () => configure(slcan(ends[0], { bitrate: 33333 })),
      canError("CAN_INVALID_SETTING", /one of 10000/),
    );
  });

  it("warns of a rate that CANable may have ignored", async () => {
    const { bus } = await withAdapter("canable", { bitrate: 83333 });
    await until(() => /did not confirm 83,333 bit.s.*ignores S9/.test(bus.warnings[0]));
  });

  it("reads frames among replies and noise, and reports refusals and garbled lines", async () => {
    const { adapter, bus } = await withAdapter("lawicel");
    adapter.port.write(`z\r\x07t1231AA\rt12\r${"x".repeat(100000)}\rV1013\r??t0010\rr3212DEAD\rT00000001`);
    adapter.port.write("1BB1234\r");
    assert.deepEqual(await bus.take(3), ["123#AA", "321#R2", "00000001#BB"]);
    await until(() => bus.connection.report().dropped === 3);
    assert.match(bus.warnings.join(), /refused a frame.*garbled/);
  });

  describe("with a model of CANable's queue", () => {
    const burst = counting(500).map((text) => `${text}AABBCCDDEEFF`);
    async function lossesOf(send) {
      const { ends } = await cable();
      const model = startProgram(compile("gcc", "canable-queue.c"), ends[1], "250000");
      await model.prints(/ready/);
      await send(ends[0]);
      await until(() => model.lines().length === 501);
      return model.lines().filter((line) => line === "lost").length;
    }

    it("loses none of 500 frames at 250 kbit/s", async () => {
      const send = async (end) =>
        (await openBus(slcan(end, { bitrate: 250000, maxAge: 20000 }))).send(...burst);
      assert.equal(await lossesOf(send), 0);
    });

    it("where a sender that does not pace loses some", async () => {
      const text = burst.map((frame) => `t${frame.replace("#", "8")}\r`).join("");
      assert.ok((await lossesOf((end) => fs.promises.writeFile(end, text))) > 0);
    });
  });

  for (const firmware of ["canable", "lawicel", "plain"]) {
    it(`leaves few frames in the port when ${firmware} firmware stops reading, and says so`, async () => {
      const { adapter, bus, freeze, thaw } = await withAdapter(firmware, { maxAge: 500 });
      await bus.send("001#");
      await until(() => adapter.frames.length === 1);
      await sleep(200);
      freeze();
      const results = await Promise.allSettled(counting(300).map((text) => bus.send(text)));
      await bus.reaches("disconnected");
      assert.match(bus.connection.error.message, /has stopped reading/);
      await until(() => /does not answer/.test(bus.connection.error.message));
      thaw();
      await bus.reaches("connected");
      await bus.send("002#");
      await until(() => adapter.frames.at(-1) === "t0020");
      assert.ok(adapter.frames.length <= 18, String(adapter.frames.length));
      assert.ok(results.filter(({ status }) => status === "fulfilled").length <= 16);
    });
  }

  it("waits for a port that is missing, and returns after it is unplugged", async () => {
    const folder = tempFolder();
    const bus = startBus(slcan(path.join(folder, "a")));
    for (let round = 0; round < 2; round++) {
      await bus.reaches("disconnected");
      const { ends, unplug } = await cable(folder);
      await bus.reaches("connected");
      (await adapterOn(ends[1], "mute")).port.write("t0010\r");
      assert.deepEqual(await bus.take(), ["001#"]);
      await unplug();
    }
    await bus.reaches("disconnected");
  });
});
