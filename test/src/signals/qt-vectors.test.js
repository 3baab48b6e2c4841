const {
  assert,
  CanError,
  FrameProcessor,
  loadDbc,
  referenceVectors,
  tempFile,
} = require("../../support/helpers");

/** Where docs/qt.md says that we differ: what we give, by case and step. Everything else must equal Qt. */
const OUR_STEPS = {
  "rounding, range, size": {
    1: "CAN_OUT_OF_RANGE",
    2: "CAN_UNKNOWN_SIGNAL",
    3: "CAN_UNKNOWN_MESSAGE",
    5: undefined,
    6: { Uu: 255 },
    7: { Ss: -64, Uu: 255 },
    10: { Ss: 0, Uu: 0 },
  },
  "big endian 64 bits": { 0: { Bb: 9007199254740993n } },
  "float from DBC": { 0: [1, false, "0000c03f"] },
  "integer without conversion": { 1: "CAN_VALUE_TOO_LARGE" },
  "scaled multiplexor": {
    0: { Mx: 2, One: 7 },
    1: [1, false, "0107"],
    2: "CAN_INACTIVE_SIGNAL",
    3: [1, false, "0207"],
  },
  "extended ids": { 0: "CAN_UNKNOWN_SIGNAL" },
  "signal past the end": { 1: "CAN_SIGNAL_PAST_END" },
  "ascii little endian": { 0: { A: 255, s: "AB" }, 1: "CAN_VALUE_TOO_LARGE", 2: [1, false, "ff41420000"] },
};
const OUR_MESSAGES = {
  "extended ids": ["Low(Aa)", "Std(Bb)", "High(Cc)"],
  "duplicate across files": ["Msg(Aa)"],
  "one-letter signal name": ["Msg(X)"],
  "message after comment": ["Msg(Aa)", "Late()"],
  "empty file": "CAN_DBC_INVALID",
  "not a DBC": "CAN_DBC_INVALID",
  "bad message line then signal": ["M(Aa)"],
  "multi-line comment": ["Msg(Aa)a\nb"],
  "two plain multiplexors": ["Msg(Aa,Bb)"],
};

function fromTagged(value) {
  if (typeof value === "number") return value;
  const [tag, text] = value.split(":");
  return tag === "int" ? Number(text) : tag === "hex" ? Buffer.from(text, "hex").toString("latin1") : text;
}
const valuesOf = ({ values }) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, fromTagged(value)]));
const fieldOf = ({ bigEndian, ...field }) => ({ ...field, endian: bigEndian ? "big" : "little" });
const outline = ({ name, signals, comment = "" }) =>
  `${name}(${signals.map((signal) => signal.name ?? signal).sort()})${comment}`;

async function orCode(action) {
  try {
    return await action();
  } catch (error) {
    assert.ok(error instanceof CanError, error.stack);
    return error.code;
  }
}

function descriptionsOf({ dbcFiles, message, uniqueIdDescription }) {
  if (dbcFiles) return loadDbc(dbcFiles.map((text) => tempFile("a.dbc", text)));
  const messages = [
    { name: "M", id: message.uniqueId, size: message.size, signals: message.signals.map(fieldOf) },
  ];
  return { uniqueId: fieldOf(uniqueIdDescription), messages };
}

function run(processor, step) {
  if (step.op === "decode")
    return processor.decode({ id: step.frameId, ext: step.extended, rtr: step.remote, data: step.payload })
      ?.signals;
  const { id, ext, data } = processor.encode(step.uniqueId, valuesOf(step));
  return [id, ext, data.toString("hex")];
}

function qtResult(step) {
  if (step.error) return undefined;
  return step.op === "decode" ? valuesOf(step) : [step.frameId, step.extended, step.payload];
}

describe("Qt's signal processing vectors", () => {
  const cases = referenceVectors("qt")?.signalProcessing;
  if (!cases) return it("need CAN_CORPUS");

  for (const vector of cases) {
    it(vector.name, async () => {
      const descriptions = await orCode(() => descriptionsOf(vector));
      if (vector.dbcFiles)
        assert.deepEqual(
          descriptions.messages?.map(outline) ?? descriptions,
          OUR_MESSAGES[vector.name] ?? vector.messages.map(outline),
        );
      const ours = OUR_STEPS[vector.name] ?? {};
      for (const [index, step] of (vector.steps ?? []).entries()) {
        for (const compile of [true, false]) {
          const result = await orCode(() => run(new FrameProcessor(descriptions, { compile }), step));
          assert.deepEqual(result, index in ours ? ours[index] : qtResult(step), `step ${index}`);
        }
      }
    });
  }
});
