const { itHolds } = require("../support/adapter-vectors");
const { backToBackSuite, closeBuses, configure, openBus } = require("../support/bus");
const { assert, canError, until } = require("../support/helpers");
const { pythonCan, stopPrograms } = require("../support/programs");
const { cable, closePorts, openEnd } = require("../support/serial");

const usbCanA = (channel, more) => ({ driver: "usb-can-a", channel, ...more });

describe("the usb-can-a driver", () => {
  afterEach(async () => {
    await closeBuses();
    closePorts();
    await stopPrograms();
  });

  async function withAdapter(settings) {
    const wire = await cable();
    const adapter = { hex: "" };
    adapter.port = await openEnd(wire.ends[1], (chunk) => (adapter.hex += chunk.toString("hex")));
    return { ...wire, adapter, bus: await openBus(usbCanA(wire.ends[0], settings)) };
  }

  backToBackSuite("usb-can-a", async () => (await cable()).ends.map((end) => usbCanA(end)));

  it("exchanges frames with python-can", async () => {
    const { ends } = await cable();
    const bus = await openBus(usbCanA(ends[0]));
    await pythonCan({ interface: "seeedstudio", channel: ends[1] });
    await bus.send("123#AA55", "18DAF110#0102030405060708", "010#R");
    assert.deepEqual(await bus.take(3), ["124#AA55", "18DAF111#0102030405060708", "011#R"]);
    assert.deepEqual(bus.warnings, []);
  });

  itHolds("usbCanA", "writes the bytes that python-can writes", async ({ steps, texts, results }) => {
    const listener = await withAdapter({ bitrate: 250000, frameType: "extended", listenOnly: true });
    const { adapter, bus } = await withAdapter();
    await bus.send(...texts);
    const expected = [steps[1].did[0], ...results].join("");
    await until(() => adapter.hex.length >= expected.length);
    assert.deepEqual([listener.adapter.hex, adapter.hex], [steps[0].did[0], expected]);
  });

  it("gives a frame that stands behind the start of a longer one, and counts the garbage", async () => {
    const { adapter, bus } = await withAdapter();
    adapter.port.write(Buffer.from("00aa55aac22301112255", "hex"));
    assert.deepEqual(await bus.take(), ["123#1122"]);
    await until(() => bus.connection.report().dropped === 1 && /garbled/.test(bus.warnings[0]));
  });

  it("returns after it is unplugged", async () => {
    const { bus, folder, unplug } = await withAdapter();
    await unplug();
    await bus.reaches("disconnected");
    const { ends } = await cable(folder);
    await bus.reaches("connected");
    (await openEnd(ends[1], () => undefined)).write(Buffer.from("aac0ff0755", "hex"));
    assert.deepEqual(await bus.take(), ["7FF#"]);
  });

  it("refuses what the adapter cannot do", () => {
    assert.throws(() => configure(usbCanA("")), canError("CAN_INVALID_SETTING", /serial port/));
    assert.throws(() => configure(usbCanA("COM3", { bitrate: 83333 })), canError("CAN_INVALID_SETTING"));
    assert.throws(() => configure(usbCanA("COM3", { fd: true })), canError("CAN_UNSUPPORTED"));
  });
});
