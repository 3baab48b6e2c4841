const zlib = require("node:zlib");
const { assert, canError, FrameProcessor, parseDbc, VEHICLE } = require("../../support/helpers");
const { check, fc, mutationsOf, orOwnError } = require("../../support/mutate");

const sg = (name, layout = '8|8@1+ (1,0) [0|0] ""') => ` SG_ ${name} : ${layout} N`;
const outline = ({ messages }) =>
  messages.map(({ name, signals }) => `${name}(${signals.map((signal) => signal.name)})`).join(" ");

describe("a DBC with a fault", () => {
  const before = `BO_ 1 First: 8 N\n${sg("A")}\n`;
  const after = `\nBO_ 9 Last: 8 N\n${sg("Z", '0|8@1+ (1,0) [0|0] "V"')}\nCM_ SG_ 9 Z "kept";\nVAL_ 9 Z 1 "1" 2 "2";`;
  /** What stands at line 3, its warning, and the messages up to the last if they are not just the first. */
  const cases = [
    ['CM_ SG_ 1 A "no end"', /lacks its closing ";"/],
    ['CM_ 1 "no kind";', /target lacks BO_ or SG_/],
    ['CM_ SG_ "no target\nBO_ 5 Quoted: 8 N\n";', /expected a message id/],
    ['CM_ SG_ 1 A "never closed;', /quote.*not closed/],
    ['CM_ SG_ 1 A "inner "quotes" here";', /expected ";"/],
    ['VAL_ 1 A 0 "Off 1 "On";', /VAL_ is left out/],
    ['VAL_ 1 Nobody 0 "Off";', /"First" has no signal "Nobody"/],
    ['BA_ "X" BO_ 77 1;', /no message with the id 77/],
    ['BA_ "X" BO_ 1 0,5;', /decimal comma/],
    [`${sg("B", '8|8@1+ (1,0) [0|0] "km/h')}\n${sg("C")}`, /SG_ "B".*not closed/, "First(A,C)"],
    [`${sg("B", '8|8@1+ (1,0) [0|0] "km/h')}${sg("C")}`, /SG_ "B".*not closed/, "First(A,C)"],
    [`${sg("B", "8|8@1+ (1,0")}${sg("C")}`, /SG_ "B".*expected "\)"/, "First(A,C)"],
    [sg("B", '8|8@2+ (1,0) [0|0] ""'), /byte order @2/],
    [sg("B", '8|8@1+ (0,5,0) [0|0] ""'), /decimal comma/],
    [sg("B", '8|8@1+ (1,0) [0|6,5] ""'), /decimal comma/],
    [sg("B", '8|8@1+ (0,0) [0|0] ""'), /factor of 0/, "First(A,B)"],
    [sg("B", '60|8@1+ (1,0) [0|0] ""'), /past the message's 8 bytes/, "First(A,B)"],
    [sg("B", '8|0@1+ (1,0) [0|0] ""'), /length is 0/],
    [sg("B", '8|99999999999@1+ (1,0) [0|0] ""'), /past the limit/],
    [sg("A"), /same name/],
    [sg("B m1"), /no signal is marked M/],
    [`${sg("B")}\nSIG_VALTYPE_ 1 B : 1;`, /float, which has 32 bits, not 8/],
    [`${sg("B m1M")}\nSG_MUL_VAL_ 1 B B 1-1;`, /cycle/],
    [`${sg("B m1")}\nSG_MUL_VAL_ 1 B Nobody 1-1;`, /selector "Nobody" does not exist/],
    [`${sg("B m1")}\n${sg("P M")}\n${sg("Q M")}`, /several are marked M/, "First(A,P,Q)"],
    [`BO_ two Second: 8 N\n${sg("B")}`, /BO_ and its signals are left out/],
    [`B0_ 2 Second: 8 N\n${sg("B")}`, /no DBC statement.*with the signals/],
    [`some words\nand more\n${sg("B")}`, /no DBC statement/, "First(A,B)"],
    [`BO_ 1 Again: 8 N\n${sg("B")}`, /"First" already has the id 0x1/],
    ["BO_ 2 First: 8 N", /name of an earlier one/, "First(A) First()"],
    ["BO_ 2048 Large: 8 N", /without bit 31/, "First(A) Large()"],
    ["BO_ 4294967295 Huge: 8 N", /more than 29 bits/],
    ['BA_DEF_REL_ BU_SG_REL_ "open INT 0 1;', /quote that is not closed/],
  ];
  for (const [fault, cause, expected = "First(A)"] of cases) {
    it(`warns ${cause} and loses nothing else`, () => {
      const database = parseDbc(before + fault + after, { file: "a.dbc" });
      assert.deepEqual(
        database.warnings.map(({ file, line }) => [file, line]),
        [["a.dbc", 3]],
      );
      assert.match(database.warnings[0].text, cause);
      assert.equal(outline(database), `${expected} Last(Z)`);
      const { comment, labels } = database.messages.at(-1).signals[0];
      assert.deepEqual([comment, labels], ["kept", { 1: "1", 2: "2" }]);
      assert.equal(new FrameProcessor(database).decode("009#07").signals.Z, 7);
    });
  }

  it("keeps a value type that lacks only its semicolon", () => {
    assert.equal(
      parseDbc(`BO_ 1 M: 4 N\n${sg("F", '0|32@1- (1,0) [0|0] ""')}\nSIG_VALTYPE_ 1 F : 1`).messages[0]
        .signals[0].format,
      "float",
    );
  });

  it("bounds the list of warnings, and says how many it leaves out", () => {
    const { warnings } = parseDbc(`BO_ 1 M: 8 N\n${'CM_ "open;\nVAL_ x y z;\n'.repeat(20000)}`);
    assert.equal(warnings.length, 10001);
    assert.match(warnings.at(-1).text, /30000 more warnings/);
  });

  it("gives only its own errors, and a database that works, under mutation", () => {
    const words = [
      '"',
      ";",
      "\\",
      " SG_ ",
      "\nBO_ ",
      " M ",
      "m1M",
      "-",
      "1e999",
      "99999",
      "\nSG_MUL_VAL_ 768 Page Voltage 0-1;",
      "\nSIG_VALTYPE_ 272 Speed : 1;",
    ];
    check(
      fc.property(mutationsOf(VEHICLE, words), (bytes) => {
        const database = orOwnError(() => parseDbc(bytes));
        const processor = new FrameProcessor(database);
        for (const { id, ext } of processor.messages) {
          const { signals } = processor.decode(
            { id, ext, data: Buffer.alloc(8, 1) },
            { labels: true, outOfRange: true },
          );
          orOwnError(() => processor.encode(id, signals));
        }
      }),
      2000,
    );
  });

  it("gives only its own errors for mutated JSON", () => {
    const json = JSON.stringify({ messages: parseDbc(VEHICLE).messages.slice(3) });
    check(
      fc.property(
        mutationsOf(json, ["null", "[]", "-", "9", "e9"]),
        (bytes) => void orOwnError(() => new FrameProcessor(parseDbc(bytes)).encode(768, {})),
      ),
      2000,
    );
  });
});

describe("what a DBC does not mean", () => {
  const line = (name, mark = "", start = 0) => ` SG_ ${name} ${mark} : ${start}|8@1+ (1,0) [0|0] "" N\n`;
  const read = (text) => {
    const { messages, warnings } = parseDbc(text);
    return [
      messages.flatMap(({ name, signals }) => [name, ...signals.map((each) => each.name)]),
      warnings.map((each) => each.text).join(),
    ];
  };

  it("is what stands in comments of any kind, but not in strings", () => {
    const text = `BO_ 1 Live: 8 N /* "old */\n${line("A")}/*\n${line("Retired")}*/ ${line("B")}# BO_ 2 Old: 8 N\n  #${line("C")}CM_ "a /* b\n# c";\n${line("D")}`;
    assert.deepEqual([read(text), parseDbc(text).comment], [[["Live", "A", "B", "D"], ""], "a /* b\n# c"]);
    assert.match(
      read(`BO_ 1 Live: 8 N\n/* never closed\n${line("A")}`).join(),
      /^Live,A,A comment is not closed/,
    );
  });

  it("is never guessed where selectors nest", () => {
    const message = `BO_ 1 M: 3 N\n${line("Top", "M")}${line("Inner", "m1M", 8)}${line("Deep", "m2", 16)}SG_MUL_VAL_ 1 Inner Top 1-1;\n`;
    for (const typo of ["1 Depe Inner 2-2;", "2 Deep Inner 2-2;", "1 Deep Inner 2-;", "1 Deep Iner 2-2;"]) {
      const [names, warnings] = read(`${message}SG_MUL_VAL_ ${typo}\n`);
      assert.deepEqual(names, ["M", "Top", "Inner"]);
      assert.match(warnings, /Signal "Deep" of "M" is left out/);
    }
  });
});

describe("a file that is no database", () => {
  const cases = [
    ["", /empty/],
    ["hello\nFILTER this VERSION 2\n", /no DBC statement/],
    ['<?xml version="1.0"?>\n<fx:FIBEX xmlns="x">', /FIBEX/],
    ["<svg/>", /XML file of another kind/],
    ["{\\rtf1", /rich text/],
    [`\n<!DOCTYPE html><html><pre>\n${VEHICLE}`, /HTML page/],
    ["version https://git-lfs.github.com/spec/v1", /Git LFS/],
    ["(1.000000) can0 123#00", /recording/],
    [zlib.gzipSync(VEHICLE), /binary or compressed/],
    ['[{ "id": "a", "type": "tab" }]', /JSON, but not descriptions/],
    ['{ "messages": [{ "secret": 1 }] }', /JSON, but not descriptions/],
    ['{ "messages": [\n{ "factor": 0,5 }] }', /line 2: a number has a decimal comma/],
    ['{ "messages": [\n{ "signals": [] },\n] }', /line 3: a comma stands before/],
    ['{ "messages": [\n{ "id": 0x12 }] }', /line 2: JSON has no hex/],
    ["{\n// note\n}", /line 2: JSON has no comments/],
    ["{ “messages”: [] }", /straight double quotes/],
    ['{ "messages": [', /ends too early/],
  ];
  for (const [content, cause] of cases) {
    it(`is refused with ${cause}`, () =>
      assert.throws(
        () => parseDbc(content, { file: "x.dbc" }),
        canError("CAN_DBC_INVALID", new RegExp(`^x.dbc.*${cause.source}`)),
      ));
  }
});
