const { assert, FrameProcessor, internal, parseDbc } = require("../../support/helpers");

const { identityOf, orError } = internal("base/errors");
const { requireSignal, SignalFinder } = internal("signals/selection");

const byte = (name, more) => ({ name, startBit: 0, bitLength: 8, endian: "little", ...more });
const message = (more) => ({ name: "M", id: 1, size: 8, signals: [], ...more });

describe("an error in a description", () => {
  const second = (more) => ({ messages: [message({ name: "First", id: 0 }), message(more)] });
  const signal = (more) => second({ signals: [byte("A"), byte("B", more)] });
  const ofSignal = (property) => ["messages", 1, "signals", 1, property];
  const cases = [
    { given: second({ id: 0 }), field: ["messages", 1, "id"], cause: '0x0 is repeated: "First" has it too' },
    { given: second({ size: undefined }), field: ["messages", 1, "size"], cause: "is missing" },
    { given: signal({ name: "A" }), field: ofSignal("name"), cause: "is repeated" },
    { given: signal({ factor: "x" }), field: ofSignal("factor"), cause: 'must be a number, not "x"' },
    {
      given: signal({ startBit: 60 }),
      field: ofSignal("startBit"),
      cause: "makes this field of 8 bits reach past the message's size of 8",
    },
    {
      given: signal({ multiplex: { B: [[1, 1]] } }),
      field: ofSignal("multiplex"),
      cause: "leads to a cycle of selectors",
    },
  ];
  for (const { given, field, cause } of cases)
    it(`has its field and cause as data: ${field.at(-1)} ${cause}`, () => {
      assert.deepEqual(orError(() => new FrameProcessor(given)).details, { field, cause });
      const inFile = orError(() => parseDbc(JSON.stringify(given), { file: "mine.json" }));
      assert.deepEqual(inFile.details, { field, cause });
    });
});

describe("an error that suggests a name", () => {
  /** The only name of each kind, and so the one that is suggested. */
  const processorWith = (near) =>
    new FrameProcessor({
      messages: [message({ signals: [byte(near)] }), message({ name: near, id: 2 })],
    });
  const mistakes = {
    message: (processor) => processor.encode("Speed", {}),
    "signal to encode": (processor) => processor.encode("M", { Speed: 1 }),
    "signal of a message": (processor) => requireSignal(processor.messages[0], "Speed"),
    "signal of any message": (processor) => new SignalFinder(processor).one("Speed"),
  };
  for (const [kind, mistake] of Object.entries(mistakes))
    it(`is the same fault whichever ${kind} it suggests`, () => {
      const [before, after] = ["Speed1", "Speed2"].map((near) => orError(() => mistake(processorWith(near))));
      assert.match(before.message, /Did you mean "Speed1"/);
      assert.match(after.message, /Did you mean "Speed2"/);
      assert.equal(identityOf(before), identityOf(after));
      assert.match(identityOf(before), /"Speed"/);
    });
});
