/** Runs under Wine, where ../vendor-dlls.test.js has installed the stand-ins. */
const fs = require("node:fs");
const path = require("node:path");
const { closeBuses, counting, openBus, startBus } = require("../../support/bus");
const { assert, canError, internal, tempFolder, until } = require("../../support/helpers");

const { findChannels } = internal("engine/client/find-channels");

const CLASSIC = ["000#", "7FF#0A0D1A04050607FF", "1FFFFFFF#0D0A07", ...counting(100)];
const REMOTE = ["123#R", "18DAF110#R8"];
const FD = [`123##1${"AB".repeat(12)}`, `18DAF110##0${"01".repeat(64)}`];
const ADAPTER = "Prüfgerät Łódź";

/** The stand-ins of PCAN and Kvaser are in this folder, so they share a bus and their conditions. */
const condition = (name) => path.join(process.env.SystemRoot, "System32", name);

async function assertCarriesBothWays(first, second, texts) {
  await first.send(...texts);
  assert.deepEqual(await second.take(texts.length), texts);
  await second.send(...texts);
  assert.deepEqual(await first.take(texts.length), texts);
  assert.deepEqual([...first.warnings, ...second.warnings], []);
}

/** A search has a time limit, which a busy emulator can miss. */
const channelsOf = (driver, count) =>
  until(async () => {
    const channels = await findChannels(driver).catch(() => []);
    return channels.length >= count && channels;
  }, `the channels of ${driver}`);

const patient = (settings) => openBus({ maxAge: 60000, ...settings });

describe("vendors' DLLs", () => {
  afterEach(closeBuses);

  it("list their channels", async () => {
    assert.deepEqual(await channelsOf("pcan", 1), [{ channel: "PCAN_USBBUS1", detail: "PCAN-USB FD" }]);
    assert.deepEqual((await channelsOf("kvaser", 2))[0], { channel: "0", detail: "Kvaser Leaf Light v2" });
  });

  it("carry classic frames between PCAN and Kvaser", async () => {
    const pcan = await patient({ driver: "pcan" });
    const kvaser = await patient({ driver: "kvaser" });
    await assertCarriesBothWays(pcan, kvaser, [...CLASSIC, ...REMOTE]);
  });

  it("carry FD frames between PCAN and Kvaser, and tell the controller's state", async () => {
    const pcan = await patient({ driver: "pcan", fd: true });
    const kvaser = await patient({ driver: "kvaser", fd: true });
    await assertCarriesBothWays(pcan, kvaser, FD);
    fs.writeFileSync(condition("warning"), "");
    for (const { connection } of [pcan, kvaser])
      await until(() => connection.report().controller === "warning");
    fs.rmSync(condition("warning"));
  });

  it("are opened again after the adapter was unplugged", async () => {
    const bus = await patient({ driver: "pcan", receiveOwn: true });
    fs.writeFileSync(condition("unplugged"), "");
    await until(() => /The hardware handle is invalid/.test(bus.connection.error?.message));
    fs.rmSync(condition("unplugged"));
    await bus.reaches("connected");
    await bus.send("123#01");
    assert.deepEqual(await bus.take(), ["123#01"]);
  });

  it("for J2534 are listed from both views of the registry", async () => {
    assert.deepEqual(await channelsOf("passthru", 2), [
      { channel: ADAPTER, detail: "64-bit" },
      { channel: "Old Box", detail: "32-bit" },
    ]);
  });

  it("for J2534 are found by name, or as the first one", async () => {
    const device = path.join(tempFolder(), "bus");
    const named = await patient({ driver: "passthru", channel: `${ADAPTER}%${device}` });
    const first = await patient({ driver: "passthru", channel: `%${device}` });
    await assertCarriesBothWays(named, first, CLASSIC);
  });

  it("with 32 bits are refused with advice", async () => {
    const { connection } = startBus({ driver: "passthru", channel: "Old Box" });
    await until(() => connection.error?.code === "CAN_DRIVER_MISSING");
    const advice = /pass thru.dll is a 32-bit library.*32-bit Node.js in the bus's "Node.js" setting/;
    assert.ok(canError("CAN_DRIVER_MISSING", advice)(connection.error));
  });
});
