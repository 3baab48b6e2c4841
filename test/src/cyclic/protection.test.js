const { assert, canError, internal } = require("../../support/helpers");

const { Protection } = internal("cyclic/protection");
const { Settings } = internal("base/settings");

const signal = (name, startBit, bitLength, more) => ({
  name,
  startBit,
  bitLength,
  endian: "little",
  format: "unsigned",
  ...more,
});
const protectionOf = (settings, size = 8, ...signals) =>
  new Protection({ name: "M", id: 1, size, signals }, new Settings(settings));

function applied(protection, hex, count = 0) {
  const data = Buffer.from(hex, "hex");
  protection.apply(data, count);
  assert.equal(protection.checksumMismatch(data), undefined);
  return data.toString("hex");
}

describe("AUTOSAR E2E", () => {
  // The examples of AUTOSAR's E2E Protocol Specification, as the tests of the Python package autosar-e2e quote them:
  // all other data is zero, and the counter starts at 0.
  const list = "0102030405060708090a0b0c0d0e0f10";
  const examples = [
    [{ algorithm: "e2e1", dataId: 0x123 }, ["cc00", "9101"]],
    [{ algorithm: "e2e1", dataId: 0x123, dataIdMode: "alternating" }, ["ce00", "0201"]],
    [{ algorithm: "e2e1", dataId: 0x123, dataIdMode: "low" }, ["ce00", "9301"]],
    [{ algorithm: "e2e1", dataId: 0x123, dataIdMode: "nibble" }, ["2a10", "7711"]],
    [
      { algorithm: "e2e2", dataIdList: list },
      "0e00 1b01 9802 3103 0d04 1805 9b06 6507 0808 1d09 9e0a 370b 0b0c 1e0d 9d0e cd0f".split(" "),
    ],
    [{ algorithm: "e2e5", dataId: 0x1234 }, ["1cca00", "cf8d01"]],
    [{ algorithm: "e2e11", dataId: "0x123" }, ["cc00", "9101"]],
    [{ algorithm: "e2e11", dataId: 0x123, dataIdMode: "nibble" }, ["2a10", "7711"]],
  ];
  for (const [settings, headers] of examples) {
    it(`gives the published values for ${Object.values(settings).join(" ")}`, () => {
      const results = headers.map((_, count) => applied(protectionOf(settings), "00".repeat(8), count));
      assert.deepEqual(
        results,
        headers.map((header) => header.padEnd(16, "0")),
      );
    });
  }

  it("gives the published values with the header at an offset", () => {
    const at8 = (settings, bits) =>
      applied(protectionOf({ ...settings, checksum: "C" }, 16, signal("C", 64, bits)), "00".repeat(16)).slice(
        16,
        22,
      );
    assert.equal(at8({ algorithm: "e2e5", dataId: 0x1234 }, 16), "289100");
    assert.equal(at8({ algorithm: "e2e11", dataId: 0x123, dataIdMode: "nibble" }, 8), "7d1000");
  });

  it("wraps each profile's counter where the profile says", () => {
    const wraps = (settings, last) =>
      [last - 1, last].map((count) => protectionOf(settings).nextCount(count));
    assert.deepEqual(wraps({ algorithm: "e2e1", dataId: 1 }, 14), [14, 0]);
    assert.deepEqual(wraps({ algorithm: "e2e2", dataIdList: list }, 15), [15, 0]);
    assert.deepEqual(wraps({ algorithm: "e2e5", dataId: 1 }, 255), [255, 0]);
  });
});

describe("other checksums", () => {
  // The check values of the CRC catalogue, over the text "123456789".
  const catalogue = [
    ["SAE J1850", {}, "4b"],
    ["AUTOSAR", { polynomial: 0x2f }, "df"],
    ["SMBus", { polynomial: 7, init: 0, xorOut: 0 }, "f4"],
    ["Maxim", { polynomial: 0x31, init: 0, xorOut: 0, reflect: true }, "a1"],
  ];
  for (const [name, parameters, check] of catalogue) {
    it(`CRC-8/${name}`, () => {
      const protection = protectionOf(
        { algorithm: "crc8", checksum: "C", ...parameters },
        10,
        signal("C", 16, 8),
      );
      assert.equal(applied(protection, "3132ee33343536373839").slice(4, 6), check);
    });
  }

  it("XOR and sum cover the counter, and not the checksum's own bits", () => {
    const signals = [signal("N", 16, 4), signal("C", 24, 8), signal("Half", 20, 4)];
    assert.equal(
      applied(protectionOf({ algorithm: "xor", counter: "N", checksum: "C" }, 4, ...signals), "f00f00ee", 3),
      "f00f03fc",
    );
    assert.equal(
      applied(
        protectionOf({ algorithm: "sum", checksum: "C", init: 2, xorOut: 0xff }, 4, ...signals),
        "f02000ee",
      ),
      "f02000ed",
    );
    assert.equal(
      applied(protectionOf({ algorithm: "sum", checksum: "Half" }, 4, ...signals), "0102f300"),
      "01026300",
    );
  });

  it("counts to the signal's maximum only if that is believable", () => {
    const last = (max) =>
      [...Array(16).keys()].find(
        (count) =>
          protectionOf({ counter: "N" }, 1, signal("N", 0, 4, { min: 0, max })).nextCount(count) === 0,
      );
    assert.deepEqual([14, 1, 99].map(last), [14, 15, 15]);
  });

  const refused = [
    [{ algorithm: "xor" }, /checksum must be the signal/],
    [{ checksum: "Odd" }, /algorithm must be chosen/],
    [{ algorithm: "crc8", checksum: "Odd" }, /one whole byte/],
    [{ algorithm: "e2e1" }, /dataId/],
    [{ algorithm: "e2e11", dataId: 1, dataIdMode: "low" }, /dataIdMode/],
    [{ algorithm: "e2e2", dataIdList: "01" }, /16 bytes/],
    [{ algorithm: "e2e5", dataId: 1 }, /do not fit the 2 bytes/],
  ];
  for (const [settings, cause] of refused) {
    it(`refuses with ${cause}`, () =>
      assert.throws(
        () => protectionOf(settings, 2, signal("Odd", 4, 8)),
        canError("CAN_INVALID_SETTING", cause),
      ));
  }
});
