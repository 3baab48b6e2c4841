/** Runs under Wine, where ../vendor-dlls.test.js has installed the stand-ins and a 32-bit Node.js. */
const path = require("node:path");
const { closeBuses, openBus, startBus } = require("../../support/bus");
const { assert, tempFolder, until } = require("../../support/helpers");

const FRAMES = ["7FF#0A0D1A04050607FF", "1FFFFFFF#0D0A07"];
const IN_32_BITS = { nodePath: String.raw`C:\node-x86\node.exe`, maxAge: 60000 };

describe("vendors' 32-bit DLLs", () => {
  afterEach(closeBuses);

  async function assertCarriesBothWays(...settings) {
    const first = await openBus(settings[0]);
    const second = await openBus(settings[1]);
    await first.send(...FRAMES);
    assert.deepEqual(await second.take(FRAMES.length), FRAMES);
    await second.send(...FRAMES);
    assert.deepEqual(await first.take(FRAMES.length), FRAMES);
  }

  it("carry frames between a 32-bit and a 64-bit J2534 library", async () => {
    const device = path.join(tempFolder(), "bus");
    await assertCarriesBothWays(
      { driver: "passthru", channel: `Old Box%${device}`, ...IN_32_BITS },
      { driver: "passthru", channel: `%${device}`, maxAge: 60000 },
    );
  });

  it("carry frames between PCAN and Kvaser", () =>
    assertCarriesBothWays({ driver: "pcan", ...IN_32_BITS }, { driver: "kvaser", ...IN_32_BITS }));

  it("name the command that gives their Node.js its koffi", async () => {
    const nodePath = String.raw`C:\node-x86-bare\node.exe`;
    const { connection } = startBus({ driver: "passthru", channel: "Old Box", nodePath });
    await until(() => connection.error?.code === "CAN_DRIVER_MISSING");
    assert.match(connection.error.message, /npm install --prefix "C:\\node-x86-bare\\koffi" --cpu=ia32/);
  });
});
