const { assert, canError, internal, toFrame } = require("../../support/helpers");
const { check, fc, mutationsOf } = require("../../support/mutate");

const { PlainLines, readPlainFrame } = internal("frame/forms/candump-plain");
const lines = new PlainLines();
const readPlain = (text) => lines.read(text) ?? readPlainFrame(text, 0);

const SAMPLES = [
  "7FF#",
  "123#deadBEEF",
  "1FFFFFFF#0011223344556677",
  "(1700000000.123456) can0 123#DEADBEEF",
  "(0.000001) vcan10 00000123#0011223344556677",
];

describe("the usual spelling of candump text", () => {
  // A direction at the end is valid, but only the general reader takes it.
  const assertReadsAsGeneral = (text) => assert.deepEqual(readPlain(text), toFrame(`${text} R`));

  it("gives what the general reader gives", () => {
    SAMPLES.forEach(assertReadsAsGeneral);
    const digits = (length) => fc.stringMatching(new RegExp(`^[0-9]{${length}}$`));
    check(
      fc.property(fc.nat(9e9), digits(6), (seconds, fraction) =>
        assertReadsAsGeneral(`(${seconds}.${fraction}) can0 123#00`),
      ),
      2000,
    );
  });

  it("takes nothing that the general reader refuses or reads otherwise", () => {
    const words = ["#", "R", "F", "8", "00", " ", "\t", ")", "."];
    let taken = 0;
    check(
      fc.property(fc.oneof(...SAMPLES.map((sample) => mutationsOf(sample, words))), (bytes) => {
        const text = bytes.toString("latin1");
        if (!readPlain(text)) return;
        taken++;
        assertReadsAsGeneral(text);
      }),
      20000,
    );
    assert.ok(taken > 100, `only ${taken} texts were in the usual spelling`);
  });

  it("follows the channel from line to line", () => {
    for (const channel of ["can0", "can01", "can", "can1", "can0"]) {
      assert.equal(lines.read(`(1.000000) ${channel} 123#00`).id, 0x123);
      assert.equal(lines.channel, channel);
    }
  });

  it("leaves what is unusual or invalid to the general reader", () => {
    for (const text of [
      "800#00",
      "80000123#00",
      "12G#00",
      "123#001122334455667788",
      "123#0",
      "(1.000000) can\t0 123#00",
    ])
      assert.throws(() => toFrame(text), canError("CAN_INVALID_FRAME"));
    assert.deepEqual(toFrame("20000040#0000000000000000").error.classes, ["bus-off"]);
    assert.equal(toFrame("(9999999999.999999) can0 123#00").timestamp, Number("9999999999999.999"));
  });
});
