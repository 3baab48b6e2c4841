const zlib = require("node:zlib");
const { assert, candump, canError } = require("../../support/helpers");
const { readContent } = require("../../support/logs");

/** A reader that took time in the square of a run's length could not finish the largest of these inputs. */

const FRAMES = ["123#CAFE", "124#01"];
const LOGS = {
  candump: "(1700000000.000000) can0 123#CAFE\n(1700000000.100000) can0 124#01\n",
  ASC: "base dec  timestamps absolute\n 0.100000 1  291 Rx d 2 202 254\n 0.200000 1  292 Rx d 1 1\n",
  TRC: ";$FILEVERSION=2.1\n 1 100.000 DT 1 0123 Rx - 2 CA FE\n 2 200.000 DT 1 0124 Rx - 1 01\n",
  BUSMASTER:
    "***BUSMASTER Ver 3.2.2***\n22:13:20:1000 Rx 1 0x123 s 2 CA FE\n22:13:20:2000 Rx 1 0x124 s 1 01\n***[STOP LOGGING SESSION]***\n",
  SavvyCAN:
    "Time Stamp,ID,Extended,Dir,Bus,LEN,D1,D2\n1000,123,false,Rx,0,2,CA,FE\n2000,124,false,Rx,0,1,01,\n",
  "python-can":
    "timestamp,arbitration_id,extended,remote,error,dlc,data\n1.1,0x123,0,0,0,2,yv4=\n1.2,0x124,0,0,0,1,AQ==\n",
};
const CHUNK = 65536;

async function read(content) {
  const { frames, warnings } = await readContent(content);
  return { frames: frames.map(candump), warnings: warnings.map((text) => text.replace(/^.*?: /, "")) };
}

const WHOLE = { frames: FRAMES, warnings: [] };

describe("logs with long runs of one character", () => {
  for (const [format, log] of Object.entries(LOGS)) {
    it(`reads a log after more blank lines than fill a chunk: ${format}`, async () => {
      for (const end of ["\n", "\r\n", "\r", " \t\n"])
        assert.deepEqual(await read(end.repeat(1_000_000) + log.replaceAll("\n", end)), WHOLE);
    });

    it(`reads a log whose first line the end of a chunk cuts: ${format}`, async () => {
      assert.deepEqual(await read("\n".repeat(CHUNK - 5) + log), WHOLE);
    });
  }

  it("passes over blank lines in gzip, in UTF-16 and after a byte-order mark", async () => {
    const text = "\n".repeat(200_000) + LOGS.ASC;
    for (const content of [zlib.gzipSync(text), Buffer.from(text, "utf16le"), `\ufeff${text}`])
      assert.deepEqual(await read(content), WHOLE);
  });

  it("counts the blank lines in the number of a line", async () => {
    for (const end of ["\n", "\r\n", "\r"]) {
      assert.deepEqual(await read(`${"\n".repeat(100_000)}${LOGS.candump}what\n`.replaceAll("\n", end)), {
        frames: FRAMES,
        warnings: ["1 line is not understood and left out; the first is line 100003"],
      });
    }
  });

  it("finds a CSV header below a title and many blank lines", async () => {
    assert.deepEqual(await read(`Drive 7${"\n".repeat(1000)}${LOGS.SavvyCAN}`), WHOLE);
  });

  it("calls a file of blank lines empty, and names a foreign format behind them", async () => {
    const blank = "\n".repeat(200_000);
    await assert.rejects(read(blank), canError("CAN_LOG_INVALID", /it is empty/));
    await assert.rejects(read(`${blank}BO_ 1 M: 8 A\n`), canError("CAN_LOG_INVALID", /a DBC file/));
  });

  it("recognises logs with blank lines after their first line", async () => {
    const log = LOGS.candump.replace("\n", "\n".repeat(65_000));
    for (let round = 0; round < 100; round++) assert.deepEqual(await read(log), WHOLE);
  });

  it("reads BUSMASTER's remarks that are full of stars", async () => {
    const remarks = `***a${"*".repeat(16_000)}b***\n`.repeat(2000);
    assert.deepEqual(await read(LOGS.BUSMASTER + remarks), WHOLE);
  });

  it("reads empty rows below a very wide CSV header", async () => {
    const wide = LOGS["python-can"].replace("\n", `${",".repeat(16_000)}\n`);
    assert.deepEqual(await read(wide + ",\n".repeat(1_500_000)), WHOLE);
  });
});
