const { assert, canError, internal, parseDbc, VEHICLE } = require("../../support/helpers");
const { arxml, KCD, SYM } = require("../../support/other-databases");

/** A reader that took time in the square of a run's length could not finish these inputs. */

const RUN = 900_000;
const DESCRIPTIONS = '{"messages":[{"name":"M","id":1,"size":8,"signals":[]}]}';

describe("databases with long runs of one character", () => {
  for (const [format, text] of Object.entries({
    DBC: VEHICLE,
    KCD,
    SYM,
    ARXML: arxml(),
    JSON: DESCRIPTIONS,
  })) {
    it(`reads a database after blank lines: ${format}`, () => {
      for (const blank of ["\n", "\r", " \t\r\n"])
        assert.deepEqual(parseDbc(blank.repeat(RUN / 4) + text).messages, parseDbc(text).messages);
    });
  }

  it("warns of a SYM enum that has blanks in place of its labels", () => {
    const { messages, warnings } = parseDbc(SYM.replace("{SIGNALS}", `Enum=A${" ".repeat(RUN)}B\n{SIGNALS}`));
    assert.deepEqual(messages, parseDbc(SYM).messages);
    assert.match(warnings[0].text, /Labels of the enum "" cannot be read/);
  });

  it("reads a secured PDU whose header is named by digits", () => {
    const secured = { name: "Paged", USE_SECURED_PDU_HEADER: "1".repeat(65_000) };
    const text = arxml({ MULTIPLEXED_I_PDU: [], SECURED_I_PDU: secured });
    // An element keeps no more text than this, so the file is read many times.
    for (let round = 0; round < 200; round++)
      assert.match(parseDbc(text).warnings[0].text, /holds the secured PDU "Paged"/);
  });

  it("tells a reloaded file that is cut short from one that is edited, by very long lines", () => {
    const { refuseDamage } = internal("database/damage");
    const version = (text) => ({
      texts: [{ file: "a.dbc", text }],
      database: { messages: [], warnings: [] },
    });
    const line = `${"1".repeat(RUN)}2${"1".repeat(RUN)}`;
    const ones = "1".repeat(4 * RUN);
    const edited = version(`new\n${line}`);
    assert.doesNotThrow(() => refuseDamage(version(`old\n${ones}\nend`), edited));
    assert.throws(
      () => refuseDamage(version(`old\n${ones}${line}\nend`), edited),
      canError("CAN_DBC_INCOMPLETE", /half written/),
    );
  });
});
