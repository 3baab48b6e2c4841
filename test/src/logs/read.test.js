const fs = require("node:fs");
const zlib = require("node:zlib");
const {
  assert,
  candump,
  canError,
  corpus,
  readLog,
  tempFile,
  tempFolder,
  until,
} = require("../../support/helpers");
const { blfContainer, blfFile, blfOf, readContent, readFile } = require("../../support/logs");
const { assertOwnError, check, fc, mutationsOf } = require("../../support/mutate");

const FRAMES = ["123#CAFE", "18DAF110#0102030405060708", "123#BEEF"];
const UTC = Date.UTC(2023, 10, 14, 22, 13, 20);
const LOCAL = new Date(2023, 10, 14, 22, 13, 20).getTime();
const ASC_BODY = `   0.000000 1  123  Rx   d 2 CA FE  Length = 1
   0.001000 1  18DAF110x  Rx   d 8 01 02 03 04 05 06 07 08
   0.002000 1  123  Rx   d 2 BE EF\n`;
const screen = (...times) =>
  ["123   [2]  CA FE", "18DAF110   [8]  01 02 03 04 05 06 07 08", "     123   [2]  BE EF"]
    .map((rest, index) => ` (${times[index]})  can0  ${rest}\n`)
    .join("");

/** The same three frames, a millisecond apart, and the time of the first. */
const TEXTS = {
  "a candump log": [FRAMES.map((frame, index) => `(1700000000.00${index}000) can0 ${frame}\n`).join(""), UTC],
  "candump -ta": [screen("1700000000.000000", "1700000000.001000", "1700000000.002000"), UTC],
  "candump -tA": [screen(...[0, 1, 2].map((ms) => `2023-11-14 22:13:20.00${ms}000`)), LOCAL],
  "candump -td": [screen("000.005000", "000.001000", "000.001000"), 5],
  ASC: [
    `date Tue Nov 14 10:13:20.000 pm 2023\nbase hex  timestamps absolute\ninternal events logged\n${ASC_BODY}`,
    LOCAL,
  ],
  "TRC 1.1": [
    ";$FILEVERSION=1.1\n;$STARTTIME=45244.9259259259\n 1) 0.0 Rx 0123 2 CA FE\n 2) 1.0 Rx 18DAF110 8 01 02 03 04 05 06 07 08\n 3) 2.0 Rx 0123 2 BE EF\n",
    UTC,
  ],
  "TRC 2.0": [
    ";$FILEVERSION=2.0\n;$COLUMNS=N,O,T,I,d,l,D\n 1 0.000 DT 0123 Rx 2 CA FE\n 2 1.000 DT 18DAF110 Rx 8 01 02 03 04 05 06 07 08\n 3 2.000 DT 0123 Rx 2 BE EF\n",
    0,
  ],
  "SavvyCAN CSV": [
    "Time Stamp;ID;Extended;Bus;LEN;D1;D2;D3;D4;D5;D6;D7;D8\n0;00000123;false;0;2;CA;FE\n1000;18DAF110;true;0;8;01;02;03;04;05;06;07;08\n2000;00000123;false;0;2;BE;EF\n",
    0,
  ],
  "python-can CSV": [
    "timestamp;arbitration_id;extended;remote;error;dlc;data\n1700000000.0;0x123;0;0;0;2;yv4=\n1700000000.001;0x18daf110;1;0;0;8;AQIDBAUGBwg=\n1700000000.002;0x123;0;0;0;2;vu8=\n",
    UTC,
  ],
  "BUSMASTER's lines": [
    "22:13:20:0000 Rx 1 0x123 s 2 CA FE\n22:13:20:0010 Rx 1 0x18DAF110 x 8 01 02 03 04 05 06 07 08\n22:13:20:0020 Rx 1 0x123 s 2 BE EF\n",
    UTC % 86400000,
  ],
};
const SAVED_AS = {
  "as it is": (text) => text,
  "with CRLF and a byte-order mark": (text) => `\uFEFF${text.replaceAll("\n", "\r\n")}`,
  "with CR": (text) => text.replaceAll("\n", "\r"),
  "as UTF-16": (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
  "with decimal commas": (text) => text.replace(/(\d)\.(\d)/g, "$1,$2"),
  gzipped: (text) => zlib.gzipSync(text),
  "without its last line end": (text) => text.trimEnd(),
};
const texts = ({ frames }) => frames.map(candump);

function assertFrames(result, start) {
  assert.deepEqual(
    [texts(result), result.frames.map(({ timestamp }) => timestamp - start), result.warnings],
    [FRAMES, [0, 1, 2], []],
  );
}

describe("readLog", () => {
  for (const [format, [text, start]] of Object.entries(TEXTS)) {
    for (const [how, save] of Object.entries(SAVED_AS))
      it(`reads ${format} ${how}`, async () => assertFrames(await readContent(save(text)), start));

    it(`gives the whole frames of ${format} cut anywhere in its last line, and a warning`, async () => {
      for (let end = text.lastIndexOf("\n", text.length - 2) + 6; end < text.length - 1; end++) {
        const result = await readContent(text.slice(0, end));
        assert.deepEqual(texts(result), FRAMES.slice(0, 2), text.slice(0, end));
        assert.match(result.warnings.join(), /truncated/);
      }
    });
  }

  it("reads BLF whose objects straddle containers, packed or stored", async () => {
    for (const content of [
      blfOf(FRAMES, 1000),
      blfOf(FRAMES, 37),
      blfOf(FRAMES, 50, false),
      zlib.gzipSync(blfOf(FRAMES, 37)),
    ])
      assertFrames(await readContent(content), UTC);
  });

  for (const [date, month] of [
    ["Die Mär", 2],
    ["Mi Mrz", 2],
    ["Sam Mai", 4],
    ["Son Okt", 9],
    ["Don Dez", 11],
  ]) {
    it(`reads the German date ${date}`, async () => {
      for (const encoding of ["utf8", "latin1"])
        assertFrames(
          await readContent(Buffer.from(`date ${date} 3 15:06:13 2020\n${ASC_BODY}`, encoding)),
          new Date(2020, month, 3, 15, 6, 13).getTime(),
        );
    });
  }

  it("reads ASC in decimal with relative times, names and classic frames on FD lines", async () => {
    const lines = [
      "0.5 1 Engine Tx d 2 202 254 Length = 1 BitCount = 2 ID = 291",
      "0.25 CANFD 2 Rx 16x Name 0 0 1 1 255 0 0 0 0 0 0 0 0",
      "0.25 CANFD 2 Rx 16 1 0 1 1 7 0 0 3000 0 0 0 0 0",
    ];
    const result = await readContent(`base dec timestamps relative\n${lines.join("\n")}\n`);
    assert.deepEqual(texts(result), ["123#CAFE", "00000010#FF", "010##107"]);
    assert.deepEqual(
      result.frames.map(({ timestamp, channel, echo }) => [timestamp, channel, echo]),
      [
        [500, "1", true],
        [750, "2", false],
        [1000, "2", false],
      ],
    );
  });

  it("reads TRC's FD types", async () => {
    const lines = ["FD", "FB", "FE", "BI"].map((type, index) => `${index} 0.0 ${type} 1 0123 Rx - 1 AA\n`);
    assert.deepEqual(texts(await readContent(`;$FILEVERSION=2.1\n${lines.join("")}`)), [
      "123##0AA",
      "123##1AA",
      "123##2AA",
      "123##3AA",
    ]);
  });

  it("counts unknown lines, and names the first", async () => {
    const result = await readContent(
      `(1.0) can0 123#01\n\nnonsense\n(2.000000) can0 800#01\n${"x".repeat(200000)}\n(3.0) can0 123#02\n`,
    );
    assert.deepEqual(texts(result), ["123#01", "123#02"]);
    assert.match(result.warnings.join(), /recording: 3 lines are not understood.*first is line 3$/);
  });

  it("keeps to a channel, and says so if the log has none of that name", async () => {
    const log = "(1.0) can0 001#\n(2.0) can1 002#\n";
    assert.deepEqual(texts(await readContent(log, { channel: "can1" })), ["002#"]);
    assert.match(
      (await readContent(log, { channel: "1" })).warnings[0],
      /no frame on channel "1"; it has "can0", "can1"/,
    );
  });

  const many = Array.from(
    { length: 20000 },
    (_, index) => `123#${(index * 2654435761).toString(16).padStart(16, "0").toUpperCase()}`,
  );
  const large = {
    gzip: () => zlib.gzipSync(many.map((frame) => `(1.000000) can0 ${frame}\n`).join("")),
    BLF: () => blfOf(many, 300000),
  };
  for (const [format, make] of Object.entries(large)) {
    it(`gives the whole frames of truncated ${format}, and a warning`, async () => {
      const content = make();
      assert.deepEqual(texts(await readContent(content)), many);
      const result = await readContent(content.subarray(0, Math.floor(content.length * 0.8)));
      assert.ok(result.frames.length > 15000);
      assert.deepEqual(texts(result), many.slice(0, result.frames.length));
      assert.match(result.warnings.join(), /truncated/);
    });
  }

  it("refuses what it cannot read, and says why", async () => {
    await assert.rejects(
      readContent(blfFile(blfContainer(Buffer.alloc(17 * 2 ** 20)))),
      canError("CAN_LIMIT_EXCEEDED", /16 MB/),
    );
    await assert.rejects(readContent(""), canError("CAN_LOG_INVALID", /empty/));
    await assert.rejects(readContent(";$FILEVERSION=4.0\n"), canError("CAN_LOG_INVALID", /version 4.0/));
    await assert.rejects(
      readContent(zlib.gzipSync(TEXTS.ASC[0]).fill(0xff, 10, 20)),
      canError("CAN_LOG_INVALID", /corrupt/),
    );
    await assert.rejects(readFile(tempFolder()), canError("CAN_LOG_UNREADABLE", /folder/));
  });

  it("closes the file when the loop is left early", async function () {
    if (process.platform !== "linux") this.skip();
    const path = tempFile("a.log.gz", large.gzip());
    const isOpen = () =>
      fs
        .readdirSync("/proc/self/fd")
        .some(
          (fd) => fs.existsSync(`/proc/self/fd/${fd}`) && fs.readlinkSync(`/proc/self/fd/${fd}`) === path,
        );
    for await (const frame of readLog(path)) if (frame && isOpen()) break;
    await until(() => !isOpen());
  });

  const samples = {
    ...Object.fromEntries(Object.entries(TEXTS).map(([name, [text]]) => [name, text])),
    BLF: blfOf(FRAMES, 70, false),
    "packed BLF": blfOf(FRAMES, 70),
    gzip: zlib.gzipSync(TEXTS.ASC[0]),
  };
  for (const [format, sample] of Object.entries(samples)) {
    it(`gives valid frames or its own errors for mutated ${format}`, async () => {
      const path = tempFile("fuzz", "");
      const property = fc.asyncProperty(
        mutationsOf(sample, ["LOBJ", "\x65", "\x64", " CANFD ", "#", "R", " 64 ", "-"]),
        async (bytes) => {
          fs.writeFileSync(path, bytes);
          (await readFile(path).catch(assertOwnError))?.frames.forEach((frame) =>
            candump({ ...frame, ext: frame.ext || frame.id > 0x7ff }),
          );
        },
      );
      await check(property, 300);
    }).timeout(200000);
  }
});

describe("python-can's logs", () => {
  if (!corpus()) return it("need CAN_CORPUS");
  for (const name of fs.readdirSync(corpus("logs")).filter((file) => file.endsWith(".json"))) {
    it(name.slice(0, -5), async () => {
      const expected = JSON.parse(fs.readFileSync(corpus("logs", name), "utf8"));
      const { frames, warnings } = await readFile(corpus("logs", name.slice(0, -5)));
      // python-can cuts this line's 64 bytes to 8.
      if (name === "single_frame.asc.json")
        Object.assign(expected[0], { fd: true, data: Buffer.from([...Array(64).keys()]).toString("hex") });
      const isUnmarked = expected.some(({ id, ext }) => id > 0x7ff && !ext);
      assert.deepEqual(
        [frames.length, warnings.map((text) => /without the extended mark/.test(text))],
        [expected.length, isUnmarked ? [true] : []],
      );
      expected.forEach(({ msAfterFirst, ...wanted }, index) => {
        const { id, ext, rtr, fd, brs, esi, data, error, timestamp } = frames[index];
        if (wanted.error) return assert.ok(error);
        // python-can gives a remote request no data, and calls it FD when it stands on a CANFD line.
        assert.deepEqual(
          { id, ext, rtr, fd, brs, esi, data: rtr ? "" : data.toString("hex") },
          wanted.rtr ? { ...wanted, fd: false, esi: false } : wanted,
        );
        assert.ok(Math.abs(timestamp - frames[0].timestamp - msAfterFirst) < 0.002);
      });
    });
  }
});
