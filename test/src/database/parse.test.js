const { assert, candump, FrameProcessor, parseDbc, processorOf, VEHICLE } = require("../../support/helpers");

const sg = (name, startBit = 0) => ` SG_ ${name} : ${startBit}|8@1+ (1,0) [0|0] "" N\n`;
const ONE = `BO_ 1 M: 8 N\n${sg("S")}`;

function clean(text) {
  const database = parseDbc(text);
  assert.deepEqual(database.warnings, []);
  return database;
}
const firstSignal = (text) => clean(text).messages[0].signals[0];

describe("reading a DBC", () => {
  it("gives plain descriptions", () => {
    const { messages, nodes } = clean(VEHICLE);
    assert.deepEqual(
      nodes.map(({ name }) => name),
      ["Engine", "Body", "Battery", "Rig"],
    );
    const { signals, ...motion } = messages[1];
    assert.deepEqual(motion, {
      name: "Motion",
      id: 272,
      ext: false,
      size: 4,
      transmitter: "Engine",
      cycleTime: 50,
      sendType: "Cyclic",
      attributes: { GenMsgCycleTime: 50 },
    });
    const speed = {
      name: "Speed",
      startBit: 7,
      bitLength: 16,
      endian: "big",
      format: "unsigned",
      factor: 0.01,
      offset: 0,
      min: 0,
      max: 250,
    };
    assert.deepEqual(signals[0], {
      ...speed,
      unit: "km/h",
      receivers: ["Body", "Rig"],
      comment: "Speed over ground, from the wheels.",
    });
  });

  const layouts = {
    "no blanks around punctuation": (text) => text.replace(/ ?([:|@()[\],;]) ?(?=[\d([])/g, "$1"),
    "blanks around all punctuation": (text) =>
      text.replace(/^ SG_.*\]/gm, (line) => line.replace(/[|@(),[\]]|(?<=@.)[+-]/g, "\t$& ")),
    "one line": (text) => text.replaceAll("\n", " "),
    "comments after //": (text) => text.replaceAll("\n", ' // a "note; BO_ 9 X: 8 N\n'),
    "its sections in another order": (text) =>
      text.slice(text.indexOf("CM_")) + text.slice(0, text.indexOf("CM_")),
    "a keyword list": (text) =>
      `NS_ :\n\tCM_\n\tBA_DEF_\n\tVAL_\n\tNEW_THING_\n\tSG_MUL_VAL_\n${text.slice(text.indexOf("BU_"))}`,
    "a keyword list on one line": (text) => `NS_ : CM_ BA_ VAL_ SG_MUL_VAL_ BS_: 500 : 1,2 ${text}`,
    "statements that are passed over": (text) =>
      `${text}EV_ E: 0 [0|1] ";" 0 1 DUMMY_NODE_VECTOR0 Rig;\nCM_ EV_ E "x";\nVAL_ E 0 "a";\nSIG_GROUP_ 256 G 1 : Counter;\nBA_REL_ "T" BU_SG_REL_ Rig SG_ 256 Counter 1;\n\x1a`,
  };
  for (const [what, change] of Object.entries(layouts)) {
    it(`reads the same with ${what}`, () => {
      assert.notEqual(change(VEHICLE), VEHICLE);
      assert.deepEqual(clean(change(VEHICLE)), parseDbc(VEHICLE));
    });
  }

  it("keeps line breaks, semicolons, quotes and whole statements in strings", () => {
    const comment = 'a; "b" // c\nBO_ 2 Quoted: 8 N\n SG_ X : y';
    const { messages } = clean(
      `${ONE}CM_ SG_ 1 S "${comment.replaceAll('"', '\\"')}";\nCM_ BO_ 1 "C:\\dir\\";\nVAL_ 1 S 0 "a; BO_ 3 X: 8" 1 "\\"";`,
    );
    assert.deepEqual(
      [messages.length, messages[0].comment, messages[0].signals[0].comment],
      [1, "C:\\dir\\", comment],
    );
    assert.deepEqual(messages[0].signals[0].labels, { 0: "a; BO_ 3 X: 8", 1: '"' });
  });

  it("reads every way of writing a number, and swaps reversed bounds", () => {
    const { factor, offset, min, max } = firstSignal(
      'BO_ 1 M: 8 N\n SG_ S : 0|8@1+ (.25,+1.) [2e03|1E-009] "" N',
    );
    assert.deepEqual([factor, offset, min, max], [0.25, 1, 1e-9, 2000]);
    assert.equal(
      firstSignal('BO_ 1 M: 8 N\n SG_ S : 0|8@1+ (1,0) [0|1.79769313486232E+308] "" N').max,
      undefined,
    );
  });

  it("takes any name", () => {
    const names = ["X", "0_Speed", "Öldruck", "车速", "M", "a.b-c", "VERSION", "__proto__"];
    assert.deepEqual(
      clean(`BO_ 1 M: 8\n${names.map((name) => sg(name)).join("")}`).messages[0].signals.map(
        ({ name }) => name,
      ),
      names,
    );
  });

  it("reads labels, negative and from tables, and all transmitters", () => {
    assert.deepEqual(firstSignal(`${ONE}VAL_ 1 S -1 "Low" 0 "Zero" ;`).labels, { "-1": "Low", 0: "Zero" });
    assert.deepEqual(firstSignal(`${ONE}VAL_ 1 S Table;\nVAL_TABLE_ Table 1 "On";`).labels, { 1: "On" });
    assert.deepEqual(clean(`${ONE}BO_TX_BU_ 1 : A,N;`).messages[0].transmitters, ["N", "A"]);
  });

  it("counts a message without signals, and not the holder of unassigned ones", () => {
    const { messages } = clean(
      `BO_ 3221225472 VECTOR__INDEPENDENT_SIG_MSG: 0 Vector__XXX\n${sg("S")}BO_ 1 Empty: 0 N\nCM_ SG_ 3221225472 S "x";`,
    );
    assert.deepEqual(
      messages.map(({ name }) => name),
      ["Empty"],
    );
  });

  it("uses long names, and encodes by either", () => {
    const database = clean(`BU_: N\nBO_ 1 M: 2 N\n${sg("Sel M")}${sg("S m1", 8)}VAL_ 1 S 3 "Three";
      BA_ "SystemMessageLongSymbol" BO_ 1 "LongM"; BA_ "SystemNodeLongSymbol" BU_ N "LongN";
      BA_ "SystemSignalLongSymbol" SG_ 1 S "LongS"; BA_ "SystemSignalLongSymbol" SG_ 1 Sel "LongSel";`);
    const processor = new FrameProcessor(database);
    const { message, signals } = processor.decode("001#0103");
    assert.deepEqual(
      [message.name, message.transmitter, message.signals[0].receivers, signals],
      ["LongM", "LongN", ["LongN"], { LongSel: 1, LongS: 3 }],
    );
    assert.deepEqual(
      [processor.encode("M", { S: "Three" }), processor.encode("LongM", signals)].map(candump),
      ["001#0103", "001#0103"],
    );
  });

  it("gives the default cycle time to all but event messages", () => {
    const types = ["Cyclic", "Event", "EventPeriodic", "IfActive", "NonCyclic"];
    const messages = types
      .map((_, id) => `BO_ ${id} M${id}: 0 N\nBA_ "GenMsgSendType" BO_ ${id} ${id};\n`)
      .join("");
    const text = `${messages}BA_DEF_ BO_ "GenMsgSendType" ENUM "${types.join('","')}";\nBA_DEF_DEF_ "GenMsgCycleTime" 100;`;
    assert.deepEqual(
      clean(text).messages.map(({ cycleTime }) => cycleTime),
      [100, undefined, 100, undefined, undefined],
    );
  });

  it("takes start values as raw, from the default too", () => {
    const text = `BO_ 1 M: 2 N\n SG_ A : 0|8@1- (10,5) [0|0] "" N\n${sg("B", 8)}BA_DEF_DEF_ "GenSigStartValue" 7; BA_ "GenSigStartValue" SG_ 1 A 254;`;
    assert.equal(candump(processorOf(text).encode("M", {})), "001#FE07");
  });

  const frameFormats = [
    ['BA_DEF_ BO_ "VFrameFormat" INT 0 15; BA_ "VFrameFormat" BO_ 1 14;', "001##0"],
    [
      'BA_DEF_ BO_ "VFrameFormat" ENUM "StandardCAN","StandardCAN_FD"; BA_ "VFrameFormat" BO_ 1 1; BA_DEF_DEF_ "CANFD_BRS" "1";',
      "001##1",
    ],
    [
      'BA_DEF_DEF_ "VFrameFormat" "StandardCAN_FD"; BA_DEF_DEF_ "CANFD_BRS" "1"; BA_ "CANFD_BRS" BO_ 1 0;',
      "001##0",
    ],
    [
      'BA_DEF_DEF_ "VFrameFormat" "StandardCAN_FD"; BA_DEF_DEF_ "CANFD_BRS" "1"; BA_ "VFrameFormat" BO_ 1 0;',
      "001#",
    ],
  ];
  frameFormats.forEach(([attributes, start], index) => {
    it(`follows VFrameFormat and CANFD_BRS (${index + 1})`, () =>
      assert.equal(candump(processorOf(ONE + attributes).encode("M", {})), start + "00".repeat(8)));
  });

  it("takes a lone m for M, and keeps SG_MUL_VAL_ to its own message", () => {
    const body = `: 2 N\n${sg("Sel m")}${sg("S m1", 8)}`;
    const { messages } = clean(`BO_ 1 A${body}BO_ 2 B${body}SG_MUL_VAL_ 2 S Sel 3 - 4, 6-6;`);
    assert.deepEqual(
      messages.map(({ signals }) => signals[1].multiplex),
      [
        { Sel: [[1, 1]] },
        {
          Sel: [
            [3, 4],
            [6, 6],
          ],
        },
      ],
    );
  });
});
