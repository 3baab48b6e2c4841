const fs = require("node:fs");
const path = require("node:path");
const { itHolds } = require("../support/adapter-vectors");
const { backToBackSuite, closeBuses, configure, openBus, startBus } = require("../support/bus");
const { assert, canError, internal, sleep, tempFolder, until } = require("../support/helpers");
const { pythonCan, run, stopPrograms } = require("../support/programs");
const { vendorBus } = require("../support/vendor-bus");

const { findChannels } = internal("engine/client/find-channels");

const VENDORS = {
  pcan: {
    python: { channel: "PCAN_USBBUS1" },
    pythonFd: {
      f_clock_mhz: 80,
      ...{ nom_brp: 2, nom_tseg1: 63, nom_tseg2: 16, nom_sjw: 16 },
      ...{ data_brp: 2, data_tseg1: 15, data_tseg2: 4, data_sjw: 4 },
    },
    found: [{ channel: "PCAN_USBBUS1", detail: "PCAN-USB FD" }],
    unplugged: /0x1400: The hardware handle is invalid. Check that the adapter is plugged in/,
    install: /Cannot load the PCAN-Basic library.*peak-system.com/,
    closing: "CAN_Uninitialize(0x51)",
  },
  kvaser: {
    python: { channel: 0 },
    pythonFd: { data_bitrate: 2000000 },
    found: [
      { channel: "0", detail: "Kvaser Leaf Light v2" },
      { channel: "1", detail: "Kvaser Virtual CAN Driver" },
    ],
    unplugged: /channel 0 is virtual. Check that the adapter is plugged in/,
    install: /Cannot load the CANlib library.*kvaser.com/,
    closing: "canClose(0)",
  },
};

async function withLibraryPath(folder, action) {
  process.env.LD_LIBRARY_PATH = folder;
  try {
    return await action();
  } finally {
    delete process.env.LD_LIBRARY_PATH;
  }
}

for (const [driver, vendor] of Object.entries(VENDORS)) {
  describe(`the ${driver} driver`, () => {
    afterEach(() => Promise.all([closeBuses(), stopPrograms()]));
    const controllerIs = (bus, state) => until(() => bus.connection.report().controller === state, state);

    for (const fd of [false, true])
      backToBackSuite(`${driver}${fd ? " with FD" : ""}`, () =>
        Array(2).fill({ ...vendorBus(driver).settings, fd }),
      );

    for (const fd of [false, true]) {
      it(`shares the stand-in, as the installed library, with python-can${fd ? " over FD" : ""}`, async () => {
        const bus = await withLibraryPath(vendorBus(driver).folder, async () => {
          await pythonCan({ interface: driver, fd, ...vendor.python, ...(fd && vendor.pythonFd) });
          return openBus({ driver, fd });
        });
        const ends = ["#CAFE", fd ? `##1${"AB".repeat(12)}` : "#R2"];
        await bus.send("18DAF110#", ...ends.map((end) => `123${end}`));
        assert.deepEqual(await bus.take(ends.length + 1), ["18DAF111#", ...ends.map((end) => `124${end}`)]);
      });
    }

    for (const name of [driver, `${driver}Fd`]) {
      itHolds(name, `makes python-can's calls (${name})`, async ({ steps, texts, results }) => {
        const device = vendorBus(driver);
        const bus = await openBus({ ...device.settings, fd: name !== driver });
        await bus.send(...texts);
        // Without handles, blanks, and the parameters of PEAK's ISA cards.
        const plain = (call) =>
          call
            .replace(/(canWrite|Params|Fd)\(\d, /, "$1(")
            .replace(/, 1, 0x2a0, 11| ->.*| listenOnly.*| /g, "");
        const wanted = [...steps[0].did.filter((call) => /CAN_Init|Open|Params/.test(call)), ...results];
        // python-can does not ask Kvaser for init access, which is the flag 0x80.
        const made = device.calls().map((call) => plain(call.replace(/(OpenChannel.*)a0\)/, "$120)")));
        assert.deepEqual(
          wanted.map(plain).filter((call) => !made.includes(call)),
          [],
        );
      });
    }

    it("is a listener before it goes on the bus, and closes the channel", async () => {
      const device = vendorBus(driver);
      await (await openBus({ ...device.settings, listenOnly: true })).connection.close();
      assert.match(device.calls().join(), /listenOnly 1/);
      assert.equal(device.calls().at(-1), vendor.closing);
    });

    it("spaces frames by the device's clock, and gives error frames", async () => {
      const device = vendorBus(driver);
      const bus = await openBus(device.settings);
      device.set("holding");
      await sleep(50);
      for (const microseconds of [5_000_000, 5_000_120, 5_250_000]) device.put({ microseconds, id: 1 });
      device.put({ microseconds: 5_250_100, error: true });
      device.clear("holding");
      const frames = await bus.takeFrames(4);
      const gaps = frames
        .slice(1)
        .map(({ timestamp }, index) => (timestamp - frames[index].timestamp).toFixed(2));
      assert.deepEqual([gaps, frames[3].error.type], [["0.12", "249.88", "0.10"], "stuff"]);
      assert.ok(Math.abs(frames[0].timestamp - Date.now()) < 60000);
    });

    it("counts an overrun once, and still delivers", async () => {
      const device = vendorBus(driver);
      const bus = await openBus({ ...device.settings, receiveOwn: true });
      device.set("overrun");
      await bus.send("001#");
      assert.deepEqual(await bus.take(), ["001#"]);
      await until(() => /Frames were lost/.test(bus.warnings[0]));
      assert.equal(bus.connection.report().dropped, 1);
    });

    it("follows the controller's state, sends nothing while it is off the bus, and restarts it", async () => {
      const device = vendorBus(driver);
      const bus = await openBus({ ...device.settings, receiveOwn: true, maxAge: 500 });
      for (const state of ["warning", "passive", "bus-off"]) {
        device.set(state);
        await controllerIs(bus, state);
      }
      await assert.rejects(bus.send("001#"), canError("CAN_BUS_UNAVAILABLE", /Bus off/));
      for (const state of ["warning", "passive", "bus-off"]) device.clear(state);
      await controllerIs(bus, "active");
      await bus.send("002#");
      assert.deepEqual(await bus.take(), ["002#"]);
    });

    it("tells a warning from error passive on an FD channel", async () => {
      const device = vendorBus(driver);
      const bus = await openBus({ ...device.settings, fd: true });
      for (const state of ["warning", "passive"]) {
        device.set(state);
        await controllerIs(bus, state);
      }
    });

    it("discards frames that nobody acknowledges, and says so", async () => {
      const device = vendorBus(driver);
      const bus = await openBus(device.settings);
      await bus.send("001#");
      device.set("passive");
      await until(() => /Nobody acknowledges/.test(bus.warnings[0]));
      await until(() => device.calls().filter((call) => /listenOnly/.test(call)).length === 2);
    });

    it("does not count a frame as sent while the device is full", async () => {
      const device = vendorBus(driver);
      const bus = await openBus({ ...device.settings, maxAge: 100 });
      device.set("full");
      await assert.rejects(bus.send("001#"), canError("CAN_SEND_TIMEOUT"));
    });

    for (const [condition, cause] of Object.entries({ unplugged: vendor.unplugged, crashing: /SIGABRT/ })) {
      it(`recovers from a library that is ${condition}`, async () => {
        const device = vendorBus(driver);
        const bus = await openBus({ ...device.settings, receiveOwn: true });
        device.set(condition);
        await until(() => cause.test(bus.connection.error?.message), String(cause));
        device.clear(condition);
        await bus.reaches("connected");
        await bus.send("123#");
        assert.deepEqual(await bus.take(), ["123#"]);
      });
    }

    it("says what to install", async () => {
      const bus = startBus({ driver });
      await bus.reaches("disconnected");
      assert.ok(canError("CAN_DRIVER_MISSING", vendor.install)(bus.connection.error));
      await assert.rejects(findChannels(driver), canError("CAN_DRIVER_MISSING", vendor.install));
      assert.throws(() => configure({ driver, channel: "can0" }), canError("CAN_INVALID_SETTING"));
    });

    it("lists its channels in another process, which may crash", async () => {
      const device = vendorBus(driver);
      await withLibraryPath(device.folder, async () => {
        assert.deepEqual(await findChannels(driver), vendor.found);
        device.set("crashing");
        await assert.rejects(findChannels(driver), canError("CAN_BUS_UNAVAILABLE", /crashed/));
      });
    });
  });
}

describe("vendors' particulars", () => {
  afterEach(closeBuses);

  it("pcan works where the library refuses error frames, and says that it cannot give own frames", async () => {
    const device = vendorBus("pcan");
    device.set("like-macos");
    await (await openBus(device.settings)).send("001#");
    const bus = startBus({ ...device.settings, receiveOwn: true });
    await until(() => bus.connection.error?.code === "CAN_UNSUPPORTED");
  });

  it("kvaser opens a virtual channel if that is allowed", async () => {
    const device = vendorBus("kvaser");
    await (await openBus({ ...device.settings, channel: "1", allowVirtual: true })).send("001#");
    assert.ok(device.calls().some((call) => call.startsWith("canOpenChannel(1,")));
  });

  it("kvaser shares a channel with another program, and says whose settings apply", async () => {
    const device = vendorBus("kvaser");
    device.set("in-use");
    const bus = await openBus(device.settings);
    await bus.send("001#");
    await until(() => /Another program has Kvaser channel 0 open, and its bit rate/.test(bus.warnings[0]));
  });

  it("kvaser stays off the bus while another program keeps it from listening only", async () => {
    const device = vendorBus("kvaser");
    device.set("in-use");
    const bus = startBus({ ...device.settings, listenOnly: true });
    await bus.reaches("disconnected");
    assert.match(bus.connection.error.message, /Another program.*cannot be set to listen only/);
    device.clear("in-use");
    await bus.reaches("connected");
    const starts = device.calls().filter((call) => call.startsWith("canBusOn"));
    assert.deepEqual(starts, ["canBusOn(0) listenOnly 1"]);
  });

  it("pcan says which library macOS needs", () => {
    const script = `Object.defineProperty(process, "platform", { value: "darwin" });
      const { PcanLibrary } = require(process.argv[1]);
      try { new PcanLibrary(); } catch (error) { console.log(error.message); }`;
    const library = path.join(__dirname, "../../dist/src/bus/drivers/pcan/library");
    const printed = run(process.execPath, "-r", require.resolve("koffi"), "-e", script, library);
    assert.match(printed, /libPCBUSB.dylib.*version 0.12.2 or later/);
  });

  /** What follows the handle or channel in each call of this function, once the driver has tried to open the bus. */
  async function callsOnOpening(driver, settings) {
    const device = vendorBus(driver);
    const { connection } = startBus({ ...device.settings, ...settings });
    await until(() => connection.state !== "connecting");
    const calls = device.calls();
    return (name) => calls.find((call) => call.startsWith(`${name}(`))?.match(/, (.*?)\)/)[1];
  }

  // The negative rates are the constants canBITRATE_… and canFD_BITRATE_… of canlib.h.
  for (const { settings, ...expected } of [
    { settings: {}, nominal: -2 },
    { settings: { bitrate: 125000 }, nominal: -4 },
    { settings: { bitrate: 1000000 }, nominal: -1 },
    { settings: { bitrate: 800000 }, nominal: 800000 },
    { settings: { fd: true }, nominal: -1000, data: -1002 },
    { settings: { fd: true, bitrate: 1000000, dataBitrate: 4000000 }, nominal: -1001, data: -1003 },
    { settings: { fd: true, bitrate: 250000, dataBitrate: 5000000 }, nominal: 250000, data: 5000000 },
  ]) {
    it(`kvaser gives the library the bit rates of ${JSON.stringify(settings)}`, async () => {
      const argumentsOf = await callsOnOpening("kvaser", settings);
      const rateIn = (name) => argumentsOf(name) && parseInt(argumentsOf(name));
      assert.deepEqual(
        { nominal: rateIn("canSetBusParams"), data: rateIn("canSetBusParamsFd") },
        { data: undefined, ...expected },
      );
    });
  }

  for (const bitrate of [10000, 83333, 125000, 250000, 500000, 800000, 1000000]) {
    it(`pcan gives the library the timing registers of ${bitrate} bit/s`, async () => {
      const registers = Number((await callsOnOpening("pcan", { bitrate }))("CAN_Initialize"));
      // BTR0 and BTR1 of an SJA1000, whose time quanta are made from 8 MHz.
      const prescaler = ((registers >> 8) & 0x3f) + 1;
      const quanta = 3 + (registers & 0xf) + ((registers >> 4) & 7);
      assert.equal(Math.round(8e6 / prescaler / quanta), bitrate);
    });
  }

  for (const rates of [
    { bitrate: 500000, dataBitrate: 2000000 },
    { bitrate: 250000, dataBitrate: 5000000 },
    { bitrate: 1000000, dataBitrate: 8000000 },
  ]) {
    it(`pcan gives the library the FD timing of ${JSON.stringify(rates)}`, async () => {
      const timing = (await callsOnOpening("pcan", { fd: true, ...rates }))("CAN_InitializeFD");
      const value = (name) => Number(new RegExp(`${name}=(\\d+)`).exec(timing)[1]);
      const rateOf = (phase) =>
        (value("f_clock_mhz") * 1e6) /
        value(`${phase}_brp`) /
        (1 + value(`${phase}_tseg1`) + value(`${phase}_tseg2`));
      assert.deepEqual({ bitrate: rateOf("nom"), dataBitrate: rateOf("data") }, rates);
    });
  }

  it("says how to get koffi if the engine's Node.js lacks it", async () => {
    const [script, nodePath] = ["no-koffi.js", "node"].map((name) => path.join(tempFolder(), name));
    fs.writeFileSync(script, 'process.dlopen = () => { throw new Error("not for this system"); };');
    fs.writeFileSync(nodePath, `#!/bin/sh\nexec "${process.execPath}" -r "${script}" "$@"\n`, {
      mode: 0o755,
    });
    const bus = startBus({ ...vendorBus("pcan").settings, nodePath });
    await bus.reaches("disconnected");
    assert.ok(canError("CAN_DRIVER_MISSING", /npm install koffi/)(bus.connection.error));
  });
});
