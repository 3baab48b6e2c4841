const fs = require("node:fs");
const iconv = require("iconv-lite");
const {
  assert,
  canError,
  loadDbc,
  parseDbc,
  tempFile,
  tempFolder,
  VEHICLE,
} = require("../../support/helpers");

const TEXT = `${VEHICLE}CM_ BO_ 272 "5 €\nand a second line";\n`;

describe("the bytes of a database", () => {
  const forms = {
    "UTF-8": (text) => Buffer.from(text),
    "UTF-8 with a mark": (text) => Buffer.from(`\uFEFF${text}`),
    "text with a mark": (text) => `\uFEFF${text}`,
    "UTF-16LE": (text) => iconv.encode(text, "utf-16le", { addBOM: true }),
    "UTF-16BE": (text) => iconv.encode(text, "utf-16be", { addBOM: true }),
    "UTF-16 without a mark": (text) => iconv.encode(text, "utf-16le"),
    "Windows-1252": (text) => iconv.encode(text, "windows-1252"),
    CRLF: (text) => text.replaceAll("\n", "\r\n"),
    CR: (text) => text.replaceAll("\n", "\r"),
    "tabs and blank lines": (text) => `\n\n${text.replace(/^ +/gm, "\n\t")}`,
  };
  for (const [encoding, word] of [
    ["gbk", "发动机转速"],
    ["cp949", "엔진 속도"],
    ["windows-1251", "Обороты"],
    ["utf-8", "°C"],
    ...["停止", "オン", "入", "異常あり"].map((word) => ["shift_jis", word]),
  ]) {
    it(`warn of ${encoding} that is read as Windows-1252`, () => {
      const saved = iconv.encode(`BO_ 1 M: 8 N\nCM_ BO_ 1 "${word}";\n`, encoding);
      const bytes =
        encoding === "utf-8" ? Buffer.concat([saved, Buffer.from('CM_ "\xff";', "latin1")]) : saved;
      const [warning] = parseDbc(bytes).warnings;
      assert.match(`${warning.line} ${warning.text}`, /^2 .*garbled; set the encoding/);
      if (encoding !== "cp949") assert.match(warning.text, new RegExp(`likely ${encoding}$`));
      const { messages, warnings } = parseDbc(bytes, { encoding });
      assert.deepEqual([messages[0].comment, warnings], [word, []]);
    });
  }

  it("do not take western text for another alphabet", () => {
    const comment = "“Über” Größe – don’t… l’état générateur, 5 € ±2 °C, m² ™";
    const { warnings, comment: read } = parseDbc(
      iconv.encode(`BO_ 1 M: 8 N\nCM_ "${comment}";`, "windows-1252"),
    );
    assert.deepEqual([read, warnings], [comment, []]);
  });
  it("take German text for what it is", () => {
    assert.deepEqual(parseDbc(Buffer.from('BO_ 1 M: 8 N\nCM_ "Größe in °/s²";', "latin1")).warnings, []);
  });
  it("name a comment or a fence before JSON as the cause", () => {
    assert.throws(() => parseDbc('// mine\n{"messages":[]}'), /line 1: JSON has no comments/);
    assert.throws(() => parseDbc('```json\n{"messages":[]}\n```'), /line 1: it has a Markdown fence/);
  });
  const json = JSON.stringify({ messages: parseDbc(TEXT).messages }, null, 1);
  for (const [form, save] of Object.entries(forms)) {
    it(`give the same DBC and JSON as ${form}`, () => {
      assert.deepEqual(parseDbc(save(TEXT)), parseDbc(TEXT));
      assert.deepEqual(parseDbc(save(json)).messages, parseDbc(TEXT).messages);
    });
  }

  it("follow a named encoding", () => {
    const bytes = iconv.encode('BO_ 1 车速: 0 N\nCM_ BO_ 1 "表";', "gbk");
    assert.equal(parseDbc(bytes, { encoding: "gbk" }).messages[0].name, "车速");
    assert.throws(() => parseDbc(bytes, { encoding: "klingon" }), canError("CAN_INVALID_SETTING", /klingon/));
  });
});

describe("loadDbc", () => {
  const first = tempFile(
    "first.dbc",
    'BO_ 1 A: 4 N\n SG_ S : 0|32@1+ (1,0) [0|0] "" N\nBO_ 2147483658 B: 0 N\n',
  );

  it("merges in order: the first of two wins, and nothing of the second is applied to it", async () => {
    const second = tempFile(
      "second.dbc",
      '\nBO_ 1 Other: 4 N\n SG_ S : 0|32@1+ (1,0) [0|0] "" N\nSIG_VALTYPE_ 1 S : 1;\nBA_ "ProtocolType" "J1939";',
    );
    const json = tempFile(
      "third.json",
      '{ "messages": [{ "name": "C", "id": "0x10", "size": 0, "signals": [] }] }',
    );
    const { messages, warnings } = await loadDbc([first, second, json]);
    assert.deepEqual(
      messages.map(({ name, id }) => [name, id]),
      [
        ["A", 1],
        ["B", 10],
        ["C", 16],
      ],
    );
    assert.deepEqual([messages[0].signals[0].format, messages[1].j1939], ["unsigned", undefined]);
    assert.deepEqual(
      warnings.map(({ file, line }) => [file, line]),
      [[second, 2]],
    );
  });

  it("lets one file add labels to another", async () => {
    const { messages } = await loadDbc([first, tempFile("labels.dbc", 'VAL_ 1 S 1 "On";')]);
    assert.deepEqual(messages[0].signals[0].labels, { 1: "On" });
  });

  it("refuses files that tell messages apart differently", async () => {
    const json = tempFile("b.json", '{ "uniqueId": { "startBit": 0, "bitLength": 4 }, "messages": [] }');
    await assert.rejects(loadDbc([first, json]), canError("CAN_INVALID_DESCRIPTION", /uniqueId differs/));
  });

  it("says why it cannot read", async () => {
    await assert.rejects(
      loadDbc(`${first}.gone`),
      canError("CAN_DBC_UNREADABLE", /first.dbc.gone: there is no such file/),
    );
    await assert.rejects(loadDbc(tempFolder()), canError("CAN_DBC_UNREADABLE", /folder/));
    await assert.rejects(loadDbc([]), canError("CAN_INVALID_SETTING"));
  });

  it("refuses more than 64 MB", async () => {
    const large = tempFile("large.dbc", "");
    fs.truncateSync(large, 64 * 1024 * 1024 + 1);
    await assert.rejects(loadDbc(large), canError("CAN_LIMIT_EXCEEDED", /64 MB/));
  });
});
