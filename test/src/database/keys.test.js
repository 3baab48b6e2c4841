const Ajv = require("ajv");
const schema = require("../../../schema/descriptions.schema.json");
const { assert, canError, formatDbc, internal, parseDbc } = require("../../support/helpers");

const { withAdditions } = internal("database/additions");

const ENGINES = `VERSION ""
BU_: ECU
BO_ 854 Engine: 8 ECU
 SG_ Instance : 0|8@1+ (1,0) [0|0] "" ECU
 SG_ Speed : 8|16@1+ (0.25,0) [0|0] "rpm" ECU
 SG_ Hours : 24|40@1+ (1,0) [0|0] "s" ECU
`;

const marked = (name, value = 1) =>
  `${ENGINES}BA_DEF_ SG_ "CanDbcKey" INT 0 1;\nBA_ "CanDbcKey" SG_ 854 ${name} ${value};\n`;
const keysOf = ({ messages }) =>
  messages.flatMap(({ signals }) => signals.filter(({ key }) => key).map(({ name }) => name));
const withMarks = (text, keys) => withAdditions(parseDbc(text), { messages: [], keys });

describe("a key in a DBC", () => {
  it("is read from the attribute CanDbcKey, and fits the schema", () => {
    const database = parseDbc(marked("Instance"));
    assert.deepEqual(
      { keys: keysOf(database), warnings: database.warnings },
      { keys: ["Instance"], warnings: [] },
    );
    assert.ok(new Ajv().validate(schema, database));
    assert.deepEqual(keysOf(parseDbc(marked("Instance", 0))), []);
  });

  it("survives an export, also under a name that a DBC cannot hold", () => {
    const signals = [
      { name: "Battery number", startBit: 7, bitLength: 32, key: true },
      { name: "Voltage", startBit: 39, bitLength: 16, key: false },
    ];
    const text = formatDbc({ messages: [{ name: "Battery", id: 1, size: 6, signals }] });
    assert.deepEqual(keysOf(parseDbc(text)), ["Battery number"]);
  });

  it("gets a warning where the signal cannot be one, and the signal stays", () => {
    for (const [text, cause] of [
      [marked("Hours"), /"Hours" of "Engine" is no key: .* at most 32 bits/],
      [marked("Instance", '"yes"'), /"Instance" of "Engine" is no key: CanDbcKey must be 0 or 1, not "yes"/],
    ]) {
      const database = parseDbc(text);
      const found = { keys: keysOf(database), signals: database.messages[0].signals.length };
      assert.deepEqual(found, { keys: [], signals: 3 });
      assert.match(database.warnings[0].text, cause);
    }
  });
});

describe("a key that is laid over a file", () => {
  it("leaves the file as it is, and the signal goes on following the file", () => {
    const file = parseDbc(ENGINES.replace("0|8@1+", "0|4@1+"));
    const before = structuredClone(file);
    const merged = withAdditions(file, { messages: [], keys: { 356: { Instance: true } } });
    assert.deepEqual(merged.messages[0].signals[0], { ...before.messages[0].signals[0], key: true });
    assert.deepEqual(file, before);
  });

  it("can undo the file's key, also in an export", () => {
    const merged = withMarks(marked("Instance"), { 356: { Instance: false } });
    assert.deepEqual(keysOf(merged), []);
    assert.deepEqual(keysOf(parseDbc(formatDbc(merged))), []);
  });

  it("can be one of the user's own signals", () => {
    const signals = [{ name: "Side", startBit: 0, bitLength: 1, key: true }];
    const merged = withAdditions(parseDbc(ENGINES), { messages: [{ name: "E", id: 854, size: 8, signals }] });
    assert.deepEqual(keysOf(merged), ["Side"]);
  });

  it("is refused if the file cannot follow it, since senders would be mixed", () => {
    for (const [keys, cause] of [
      [{ 357: { Instance: true } }, /id "357": "Instance" belongs to a message that the file does not have/],
      [{ 356: { Number: true } }, /"Number" is not in that message/],
      [{ 356: { Hours: true } }, /"Hours" is not an integer signal of at most 32 bits/],
      [{ 356: ["Instance"] }, /keys must be true or false by hex id and signal/],
    ])
      assert.throws(() => withMarks(ENGINES, keys), canError("CAN_INVALID_DESCRIPTION", cause));
  });

  it("is not missed if it only undid a key that is gone", () => {
    assert.deepEqual(keysOf(withMarks(ENGINES, { 356: { Number: false } })), []);
  });
});
