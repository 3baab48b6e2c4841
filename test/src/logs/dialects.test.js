const { mdfOf } = require("../../support/binary-logs");
const { assert, candump, canError } = require("../../support/helpers");
const { blfContainer, blfFile, blfObject, blfOf, readContent } = require("../../support/logs");

const bytes = (count) => Array.from({ length: count }, (_, index) => (index + 17).toString(16).toUpperCase());
const [spaced, joined] = [" ", ""].map((gap) => (count) => bytes(count).join(gap));
const asc = (...lines) => `base hex  timestamps absolute\n${lines.join("\n")}\n`;
const trc = (...lines) => `;$FILEVERSION=2.1\n${lines.join("\n")}\n`;
const screen = (...times) =>
  times.map((time) => ` (${time.toFixed(6).padStart(10, "0")})  can0  123   [0]\n`).join("");
const savvy = (...rows) => `Time Stamp,ID,Extended,Dir,Bus,LEN,D1,D2,D3,D4,D5,D6,D7,D8\n${rows.join("\n")}\n`;
const busmaster = (mode, start, ...lines) =>
  `***BUSMASTER Ver 3.2.2***\n***START DATE AND TIME ${start}***\n***${mode} MODE***\n${lines.join("\n")}\n***[STOP LOGGING SESSION]***\n`;

async function read(content, options) {
  const { frames, warnings } = await readContent(content, options);
  return {
    texts: frames.map(candump),
    times: frames.map(({ timestamp }) => timestamp),
    warning: warnings.join("\n"),
  };
}

/** What it is, the log, its frames, and the warning if there is one. */
const FRAMES = [
  [
    "FD data on a classic ASC line, with its length or its code in either base",
    asc(
      ...[
        [12, 12],
        [9, 12],
        ["D", 32],
        [13, 32],
        [40, 64],
        [13, 8],
        ["F", 8],
      ].map(([code, count]) => `0.1 1 123 Rx d ${code} ${spaced(count)}`),
    ),
    [...[12, 12, 32, 32, 64].map((count) => `123##0${joined(count)}`), ...Array(2).fill(`123#${joined(8)}`)],
  ],
  [
    "lines with more data than they state",
    asc(`0.1 1 123 Rx d 8 ${spaced(12)}`, "0.1 1 123 Rx d 1 01 02", "0.1 1 123 Rx d 1 01 00 00"),
    ["123#01"],
    /2 lines are not understood/,
  ],
  [
    "FD data on a classic TRC line",
    trc(
      `1 0.0 DT 1 0123 Rx - 9 ${spaced(12)}`,
      `2 0.0 DT 1 0123 Rx - 13 ${spaced(8)}`,
      `3 0.0 FD 1 0123 Rx - 13 ${spaced(8)}`,
    ),
    [`123##0${joined(12)}`, `123#${joined(8)}`],
    /1 line is not understood/,
  ],
  [
    "FD data in SavvyCAN's CSV",
    savvy(`0,123,false,Rx,0,12,${bytes(12)}`, `0,123,false,Rx,0,12,${bytes(8)},`),
    [`123##0${joined(12)}`],
    /only the first 8 bytes/,
  ],
  [
    "symbolic names that look like ids",
    asc(
      "0.1 1 EEC1 Rx d 0 ID = 217056256x",
      "0.2 1 AC Rx d 0 Length = 1 ID = 293",
      "0.3 1 AC Rx r",
      "0.4 1 AB Rx d 0",
    ),
    ["0CF00400#", "125#", "125#R", "0AB#"],
  ],
  [
    "ids without their zeros in candump's forms",
    "(10.00) RX0 A8 [1] 01\n(10.01) RX0 CF00400 [0]\n(10.02) can0 7#\n(10.03) can0 0x1a1#02\n(10.04) can0 1234#\n",
    ["0A8#01", "0CF00400#", "007#", "1A1#02", "00001234#"],
  ],
  ["a log in which no id is padded", "(10.00) RX0 A8 [1] 01\n", ["0A8#01"]],
  [
    "ids with 0x or without their x in ASC",
    asc("0.1 1 0x1A1 Rx d 0", "0.1 1 CF00400 Rx d 0"),
    ["1A1#", "0CF00400#"],
  ],
  [
    "ASC lines that hold no frame",
    asc(
      "no internal event logging",
      "0.0 CANFD Start of measurement",
      "0.0 CANFD 1 Status:chip status error active",
      "0.1 L1 2d Rx 1 00",
      "0.1 Lamp := 1",
      "0.1 1 123 Rx d 0",
    ),
    ["123#"],
  ],
  [
    "candump lines that hold no frame",
    "pi@gateway:~ $ candump can0\n# cold start\n  can0  123   [0]\n",
    ["123#"],
  ],
  [
    "TRC 3.0 and later",
    ";$FILEVERSION=3.1\n;$COLUMNS=N,O,T,B,I,d,R,V,S,A,r,s,L,D\n1 1.0 DT 1 123 Rx - - - - - - 1 01\n2 2.0 XL 1 123 Rx - 00 01 00000000 0 0 0 01\n",
    ["123#01"],
    /1 line is left out as CAN XL/,
  ],
  [
    "BLF's FD error frames, and what else was on the bus",
    blfFile(
      blfContainer(Buffer.concat([blfObject(104, Buffer.alloc(44, 1)), blfObject(139, Buffer.alloc(104))])),
    ),
    ["20000080#0000000000000000"],
    /1 object is left out as CAN XL/,
  ],
  [
    "SavvyCAN's rows in their variety",
    savvy("1,0xa8,FALSE,Tx,0,1,f,FF,FF,", "2,CF00400,false,Rx,1,0", "3,00000123,True,Rx,0,0,"),
    ["0A8#0F", "0CF00400#", "00000123#"],
  ],
  [
    "ids that a spreadsheet took for numbers",
    savvy(
      "1,7DF,FALSE,Rx,0,0",
      "2,7.00E+08,FALSE,Rx,0,0",
      "3,700000000,FALSE,Rx,0,0",
      "4,100000,FALSE,Rx,0,0",
      "5,100,FALSE,Rx,0,0",
    ),
    ["7DF#", "100#"],
    /3 lines are left out, because a spreadsheet/,
  ],
  [
    "times that a spreadsheet rounded",
    savvy("1.66E+15,123,FALSE,Rx,0,0"),
    ["123#"],
    /spreadsheet has rounded its times/,
  ],
  [
    "base64 that a spreadsheet took for a formula",
    "timestamp,arbitration_id,extended,remote,error,dlc,data\n1.5,0x1,0,0,0,1,#NAME?\n1.5,0x1,0,1,0,2,\n",
    ["001#R2"],
    /spreadsheet has spoilt/,
  ],
  [
    "BUSMASTER's remote and extended frames",
    busmaster(
      "SYSTEM",
      "1:1:2024 0:0:0:0",
      "00:00:01:0000 Rx 1 0x100 xr 2 AA BB",
      "00:00:01:0000 Rx 1 0x100 s 0",
    ),
    ["00000100#R2", "100#"],
  ],
];

describe("logs as other tools write them", () => {
  for (const [what, content, frames, warning = /^$/] of FRAMES) {
    it(`reads ${what}`, async () => {
      const result = await read(content);
      assert.deepEqual(result.texts, frames);
      assert.match(result.warning, warning);
    });
  }

  it("reads times from before the start", async () => {
    const header = Buffer.alloc(16);
    header.writeUInt32LE(2);
    header.writeBigInt64LE(-2000000000n, 8);
    const blf = blfFile(blfContainer(blfObject(1, Buffer.alloc(16), header)));
    assert.deepEqual((await read(blf)).times, [1700000000000 - 2000]);
    for (const log of [
      asc("-2.0 1 123 Rx d 0"),
      trc("1 -2000.0 DT 1 0123 Rx - 0"),
      "(-2.0) can0 123#\n",
      savvy("-2000000,123,false,Rx,0,0"),
    ])
      assert.deepEqual((await read(log)).times, [-2000], log);
  });

  it("tells candump's times from its gaps, though times step back", async () => {
    const interleaved = Array.from(
      { length: 200 },
      (_, index) => (index + (index % 2 ? -1.5 : 0)) / 1000 + 0.001,
    );
    for (const times of [
      [0, 1.0002, 1.00015, 2, 3, 4],
      [0, 1.0002, 1.00015, 2],
      interleaved,
      [...Array(100).keys(), ...Array(100).keys()],
    ])
      assert.deepEqual(
        (await read(screen(...times))).times,
        times.map((time) => Number(`${time.toFixed(6)}e3`)),
      );
    const steady = Array.from({ length: 200 }, (_, index) => 0.1 + ((index * 7) % 5) / 1e5);
    for (const gaps of [[0, 0.01, 0.02, 0.005], steady, Array(30).fill([0.001, 0.002, 0.003, 0.094]).flat()])
      assert.ok(
        Math.abs((await read(screen(...gaps))).times.at(-1) - gaps.reduce((a, b) => a + b) * 1000) < 0.01,
      );
  });

  const TEN = Date.UTC(2024, 2, 4, 10);
  for (const date of [
    "Mon, 04 Mar 2024 10:00:00 GMT",
    "Mon Mar 04 2024 11:00:00 GMT+0100 (Central European Standard Time)",
    "Mon Mar  4 11:00:00 CET 2024",
    "2024-03-04T10:00:00.000Z",
    "2024-03-04 19:00:00",
    "04.03.2024 19:00:00",
    "Mon March 4 07:00:00.000 PM 2024",
    "lun. mars 4 07:00:00.000 p.m. 2024",
  ]) {
    it(`reads the ASC date ${date}`, async () => {
      const result = await read(`date ${date}\n${asc("0.1 1 123 Rx d 0")}`, { timeZone: "Asia/Tokyo" });
      assert.deepEqual([result.times, result.warning], [[TEN + 100], ""]);
    });
  }

  it("does not guess at a date", async () => {
    assert.match(
      (await read(`date 03/04/2024 10:00:00\n${asc("0.1 1 123 Rx d 0")}`)).warning,
      /date is not understood/,
    );
  });

  it("follows BUSMASTER's sessions, and its time of day past midnight", async () => {
    const log =
      busmaster("SYSTEM", "3:3:2024 23:59:59:0", "23:59:59:5000 Rx 1 0x1 s 0", "00:00:00:0005 Rx 1 0x1 s 0") +
      busmaster("ABSOLUTE", "4:3:2024 10:0:0:50", "00:00:01:0000 Rx 1 0x1 s 0");
    const midnight = Date.UTC(2024, 2, 4);
    assert.deepEqual((await read(log, { timeZone: "UTC" })).times, [
      midnight - 500,
      midnight + 0.5,
      TEN + 1050,
    ]);
    await assert.rejects(
      read(log.replace("\n", "\n***PROTOCOL J1939***\n")),
      canError("CAN_LOG_INVALID", /J1939/),
    );
  });

  it("applies a time zone only where the log has none", async () => {
    const wallTime = Date.UTC(2023, 10, 14, 22, 13, 20);
    const withoutZone = [
      blfOf(["123#"], 100),
      ";$FILEVERSION=1.1\n;$STARTTIME=45244.9259259259\n 1) 0.0 Rx 0123 0\n",
      " (2023-11-14 22:13:20.000000)  can0  123   [0]\n",
      mdfOf([[["123#", 0]]], { start: wallTime, isLocal: true }),
    ];
    for (const [timeZone, hours] of [
      ["Europe/Berlin", 1],
      ["-05:30", -5.5],
      ["Australia/Sydney", 11],
    ]) {
      for (const log of withoutZone)
        assert.deepEqual((await read(log, { timeZone })).times, [wallTime - hours * 3600000]);
      for (const log of [mdfOf([[["123#", 0]]], { start: wallTime }), "(1700000000.0) can0 123#\n"])
        assert.deepEqual((await read(log, { timeZone })).times, [wallTime]);
    }
    const summer = ["01:59:59", "03:00:00"]
      .map((time) => ` (2024-03-31 ${time}.0)  can0  123   [0]\n`)
      .join("");
    const change = Date.UTC(2024, 2, 31, 1);
    assert.deepEqual((await read(summer, { timeZone: "Europe/Berlin" })).times, [change - 1000, change]);
    await assert.rejects(
      read(summer, { timeZone: "Mars" }),
      canError("CAN_INVALID_SETTING", /timeZone "Mars"/),
    );
  });

  const TABLES = {
    SavvyCAN: savvy("1000500,000007DF,false,Rx,0,2,08,1E,", "1002000,18DAF110,true,Rx,0,1,00,"),
    "python-can":
      "timestamp,arbitration_id,extended,remote,error,dlc,data\n1.0005,0x7df,0,0,0,2,CB4=\n1.002,0x18daf110,1,0,0,1,AA==\n",
  };
  const eachCell = (change) => (text) => text.replace(/[^,\n]+/g, change);
  const RESAVED = {
    "with semicolons and decimal commas": (text) => text.replaceAll(",", ";").replaceAll(".", ","),
    "with tabs": (text) => text.replaceAll(",", "\t"),
    "with quotes and a byte-order mark": (text) => `\uFEFF${eachCell('"$&"')(text)}`,
    "without its zeros, in German": eachCell(
      (cell) => ({ true: "WAHR", false: "FALSCH" })[cell] ?? cell.replace(/^0+(?=\d+$)/, ""),
    ),
    "with a title and empty rows": (text) => `sep=,\nDrive 3,,,\n${text},,,,,,\n`,
  };
  for (const [format, text] of Object.entries(TABLES)) {
    for (const [how, save] of Object.entries(RESAVED)) {
      it(`reads ${format} CSV ${how}`, async () =>
        assert.deepEqual(await read(save(text)), {
          texts: ["7DF#081E", "18DAF110#00"],
          times: [1000.5, 1002],
          warning: "",
        }));
    }
  }
});
