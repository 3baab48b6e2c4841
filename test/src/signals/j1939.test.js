const { assert, candump, canError, FrameProcessor, parseDbc, processorOf } = require("../../support/helpers");

const MESSAGES = `BO_ ${0x98ff10fe} Broadcast: 8 N
 SG_ A : 0|8@1+ (1,0) [0|250] "" N
 SG_ B : 8|8@1+ (1,0) [0|250] "" N
BO_ ${0x98ff1021} FromOneSource: 8 N
BO_ ${0x98effefe} Addressed: 8 N
BO_ ${0x98ff20fe} Long: 10 N
BO_ 16 Standard: 1 N
`;
const J1939 = `${MESSAGES}BA_DEF_DEF_ "GenSigStartValue" 0; BA_ "ProtocolType" "J1939";`;

describe("J1939", () => {
  const processor = processorOf(J1939);
  const nameOf = (id, from = processor) => from.decode(`${id}#00`)?.message.name;

  it("matches the exact id first, then the nearest address, then the PGN", () => {
    assert.deepEqual(
      ["18FF1021", "0CFF1021", "0CFF1005"].map((id) => nameOf(id)),
      ["FromOneSource", "FromOneSource", "Broadcast"],
    );
  });

  it("leaves the destination out of the PGN below format 240, and keeps the data page in", () => {
    assert.deepEqual(processor.decode("0CEF8027#00").j1939, {
      pgn: 0xef00,
      priority: 3,
      source: 0x27,
      destination: 0x80,
    });
    assert.deepEqual(processor.decode("18FF1005#00").j1939, {
      pgn: 0xff10,
      priority: 6,
      source: 5,
      destination: 255,
    });
    assert.deepEqual(
      ["18FF1105", "19FF1005"].map((id) => nameOf(id)),
      [undefined, undefined],
    );
  });

  it("encodes the address, and fills with 0xFF", () => {
    assert.equal(
      candump(processor.encode("Broadcast", { A: 1 }, { j1939: { source: 5 } })),
      "18FF1005#01FFFFFFFFFFFFFF",
    );
    const { j1939 } = processor.decode("0CEF8027#00");
    assert.equal(candump(processor.encode("Addressed", {}, { j1939, fill: 0 })), "0CEF8027#0000000000000000");
    assert.equal(candump(processor.encode("Standard", {}, { j1939 })), "010#00");
  });

  it("refuses an address that cannot be this message's", () => {
    for (const j1939 of [{ pgn: 0xef00 }, { destination: 3 }, { priority: 8 }, { source: "5" }, { sa: 1 }]) {
      assert.throws(
        () => processor.encode("Broadcast", {}, { j1939 }),
        canError("CAN_INVALID_VALUE", /j1939/),
      );
    }
  });

  it("does not make a long message FD", () => {
    const { fd, data } = processor.encode("Long", {});
    assert.deepEqual([fd, data.length], [false, 10]);
  });

  it("follows VFrameFormat, or the setting", () => {
    assert.equal(nameOf("0CFF1005", processorOf(MESSAGES)), undefined);
    assert.equal(
      nameOf("0CFF1005", processorOf(`${MESSAGES}BA_DEF_DEF_ "VFrameFormat" "J1939PG";`)),
      "Broadcast",
    );
    assert.equal(nameOf("0CFF1005", new FrameProcessor(parseDbc(MESSAGES, { j1939: true }))), "Broadcast");
    assert.equal(nameOf("0CFF1005", new FrameProcessor(parseDbc(J1939, { j1939: false }))), undefined);
  });
});
