const { itHolds } = require("../support/adapter-vectors");
const { backToBackSuite, closeBuses, configure, openBus } = require("../support/bus");
const { assert, canError, until } = require("../support/helpers");
const { pythonCan, stopPrograms } = require("../support/programs");
const { cable, closePorts, openEnd } = require("../support/serial");

const usbCanA = (channel, more) => ({ driver: "usb-can-a", channel, ...more });

const RETRANSMISSION_AT = 14;

/** python-can's setup packet has 1 there, which means "send once". The last byte is a sum. */
function withRetransmission(setup) {
  const packet = Buffer.from(setup, "hex");
  packet[packet.length - 1] -= packet[RETRANSMISSION_AT];
  packet[RETRANSMISSION_AT] = 0;
  return packet.toString("hex");
}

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

  itHolds(
    "usbCanA",
    "writes python-can's bytes, but for retransmission",
    async ({ steps, texts, results }) => {
      const listener = await withAdapter({ bitrate: 250000, frameType: "extended", listenOnly: true });
      const { adapter, bus } = await withAdapter();
      await bus.send(...texts);
      const expected = [withRetransmission(steps[1].did[0]), ...results].join("");
      await until(() => adapter.hex.length >= expected.length);
      assert.deepEqual([listener.adapter.hex, adapter.hex], [withRetransmission(steps[0].did[0]), expected]);
    },
  );

  it("has the adapter repeat a frame that loses arbitration", async () => {
    const { adapter } = await withAdapter();
    await until(() => adapter.hex.length >= 40);
    assert.equal(Buffer.from(adapter.hex, "hex")[RETRANSMISSION_AT], 0);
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
