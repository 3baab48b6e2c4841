const { load, textDatabase, unload } = require("../support/flow");
const { assert, candump, exampleFlow, VEHICLE } = require("../support/helpers");

const node = (settings) => ({ id: "n", type: "can-encode", database: "db", wires: [["out"]], ...settings });
const J1939 = exampleFlow("J1939").find(({ type }) => type === "can-dbc").text;

async function encodeAll(settings, ...messages) {
  const flow = await load([textDatabase(VEHICLE), node(settings)]);
  flow.send("n", ...messages);
  return (await flow.take("out", messages.length)).map(({ payload }) => candump(payload));
}

describe("can-encode", () => {
  afterEach(unload);

  it("takes the message from the topic, by name or id", async () => {
    const messages = ["LightCommand", 512, "200", "0x200"].map((topic) => ({
      topic,
      payload: { Headlights: "High beam" },
    }));
    assert.deepEqual(await encodeAll({}, ...messages), Array(4).fill("200#02"));
  });

  it("prefers its own message, and applies defaults, range and fill", async () => {
    const settings = { message: "Motion", values: { Gear: "Drive" }, range: "clamp", fill: "0xFF" };
    assert.deepEqual(await encodeAll(settings, { topic: "Other", payload: { Speed: 999 } }), [
      "110#61A87FFF",
    ]);
  });

  it("keeps the last values, so that one signal can be set at a time", async () => {
    const messages = [
      { topic: "Headlights", payload: 1 },
      { topic: "LightCommand/Brightness", payload: "4" },
      { payload: { Headlights: 2 } },
    ];
    assert.deepEqual(await encodeAll({ message: "LightCommand", keepLast: true }, ...messages), [
      "200#01",
      "200#09",
      "200#0A",
    ]);
  });

  it("takes a bare value for its own signal", async () => {
    assert.deepEqual(
      await encodeAll({ message: "LightCommand", signal: "Brightness" }, { payload: 4, topic: "slider" }),
      ["200#08"],
    );
  });

  it("sends the dialog's values for a plain Inject", async () => {
    const triggers = [
      { payload: Date.now(), topic: "" },
      { payload: Date.now(), topic: "Motion" },
      { payload: "" },
      {},
    ];
    const settings = { message: "Motion", values: { Speed: 50, Gear: "Drive" } };
    assert.deepEqual(await encodeAll(settings, ...triggers), Array(4).fill("110#13886000"));
  });

  const failures = [
    [{ payload: 50 }, "CAN_INVALID_VALUE", /Give signal values/, { message: "Motion", values: { Speed: 1 } }],
    [{ topic: "Motion", payload: { Sped: 1 } }, "CAN_UNKNOWN_SIGNAL", /Did you mean "Speed"/],
    [{ topic: "Motion", payload: { Speed: 300 } }, "CAN_OUT_OF_RANGE", /0 to 250/],
    [{ topic: "Motion", payload: { Speed: 700 } }, "CAN_VALUE_TOO_LARGE", /16 bits/, { range: "ignore" }],
    [{ payload: { Speed: 1 } }, "CAN_UNKNOWN_MESSAGE", /msg.topic/],
    [{ topic: "Motion", payload: 5 }, "CAN_INVALID_VALUE", /Message\/Signal/],
    [{ payload: {} }, "CAN_UNKNOWN_MESSAGE", /Did you mean "Motion"/, { message: "Moton" }],
  ];
  for (const [msg, code, cause, settings] of failures) {
    it(`hands ${code} to a Catch node, and sends nothing`, async () => {
      const flow = await load([textDatabase(VEHICLE), node(settings)]);
      flow.send("n", msg);
      const error = await flow.error();
      assert.equal(error.code, code);
      assert.match(error.message, cause);
      assert.deepEqual(flow.got.out, []);
    });
  }

  const WIDE =
    'BO_ 1 M: 8 N\n SG_ S : 0|64@1+ (1,0) [0|0] "" N\nBO_ 2 M: 1 N\n SG_ T : 0|8@1+ (1,0) [0|0] "" N';
  const roundTrips = [
    ["labels in place of numbers", VEHICLE, "110#13886FFF", { labels: "replace" }],
    ["multiplexed signals", VEHICLE, "300#0102050000"],
    ["one message for each signal", VEHICLE, "110#13886FFF", { output: "signal" }, 3],
    ["64 bits", WIDE, "001#0100000000002000"],
    ["a name that two messages have", WIDE, "002#07"],
    ["a J1939 address", J1939, "0CEF8027#8813FFFFFFFFFFFF"],
  ];
  for (const [what, text, payload, settings, count = 1] of roundTrips) {
    it(`undoes can-decode: ${what}`, async () => {
      const decode = { id: "d", type: "can-decode", database: "db", wires: [["n"], []], ...settings };
      const flow = await load([textDatabase(text), decode, node({ keepLast: count > 1 })]);
      flow.send("d", { payload });
      assert.equal(candump((await flow.take("out", count)).at(-1).payload), payload);
    });
  }
});
