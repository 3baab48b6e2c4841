const { closeRig, commandRig, cyclic } = require("../support/command-rig");
const { assert, until } = require("../support/helpers");

const GIVEN = { Speed: 2000, Brake: 100, Gear: "Park" };
const MISFITS = [
  ["a lowered maximum", { max: 1500 }, "CAN_OUT_OF_RANGE", /2000 is outside/, { Speed: 9 }],
  ["a label that is gone", { gears: ["Neutral", "Drive"] }, "CAN_INVALID_VALUE", /"Park"/, { Gear: "Drive" }],
  ["a renamed signal", { brake: "Force" }, "CAN_UNKNOWN_SIGNAL", /100.*"Brake".*Give "Force"/, { Force: 9 }],
];

describe("a reload under can-cyclic", () => {
  afterEach(closeRig);
  async function commanded(settings) {
    const rig = await commandRig([cyclic(settings)]);
    rig.send("cyclic", { payload: GIVEN });
    return rig;
  }

  it("keeps the meaning of labels and numbers, also under a new id and then a new name", async () => {
    const rig = await commanded();
    const changes = { gears: ["Neutral", "Drive", "Park"], factor: 0.5, id: 9 };
    await rig.reload(changes);
    await rig.reload({ ...changes, name: "Command" });
    assert.deepEqual((await rig.hears("Command", "Aux"))[0], { name: "Command", ...GIVEN });
    assert.deepEqual([await rig.codes(), rig.logged("cyclic")], [[], []]);
  });

  for (const [what, changes, code, cause, remedy] of MISFITS) {
    it(`holds back only the message with ${what}, until it gets another value`, async () => {
      const rig = await commanded();
      await rig.reload(changes);
      await rig.reload({ ...changes, hasExtra: true });
      rig.send("cyclic", { payload: { Lamp: 1 } }, { topic: "Cmd", payload: {} });
      await rig.hears("Aux", "Extra");
      const [error, ...others] = await rig.caught();
      assert.deepEqual([error.code, others], [code, []]);
      assert.match(error.message, cause);
      await until(() => rig.statuses("cyclic").at(-1)?.fill === "red");
      rig.send("cyclic", { payload: remedy });
      const { Brake, ...rest } = GIVEN;
      const expected = { name: "Cmd", ...rest, ...(!changes.brake && { Brake }), ...remedy };
      assert.deepEqual((await rig.hears("Cmd", "Aux", "Extra"))[0], expected);
      await rig.status("cyclic", /sending 3|skipped/);
    });
  }

  it("clamps afresh from the value that was given, and says so", async () => {
    const rig = await commanded({ range: "clamp" });
    for (const [max, speed] of [
      [1500, 1500],
      [3000, 2000],
    ]) {
      await rig.reload({ max });
      assert.equal((await rig.hears("Cmd", "Aux"))[0].Speed, speed);
      assert.match(rig.logged("cyclic").at(-1), new RegExp(`2000 for "Cmd/Speed" is now sent as ${speed}`));
    }
  });

  it("does not send a renamed message without the settings of its row", async () => {
    const rig = await commanded({ messages: [{ message: "Cmd", values: { Brake: 100 } }] });
    await rig.reload({ name: "Command" });
    await rig.hears("Aux");
    assert.deepEqual(await rig.codes(), ["CAN_UNKNOWN_MESSAGE"]);
  });

  it("tells a Catch node when values lose their message", async () => {
    const rig = await commanded();
    await rig.reload({ name: "Command", id: 9 });
    assert.deepEqual(await rig.codes(), ["CAN_UNKNOWN_MESSAGE"]);
    assert.match(rig.logged("cyclic").join(), /sent too: "Command"/);
  });
});

describe("a reload under can-encode with keepLast", () => {
  afterEach(closeRig);
  async function commanded() {
    const rig = await commandRig([
      { id: "n", type: "can-encode", database: "db", keepLast: true, wires: [["out"]] },
    ]);
    rig.encode = async (payload) => {
      rig.send("n", { topic: "Cmd", payload });
      return rig.read((await rig.next("out")).payload);
    };
    await rig.encode(GIVEN);
    return rig;
  }

  it("keeps the values through a new id, new label numbers and a partial deploy", async () => {
    const rig = await commanded();
    await rig.reload({ gears: ["Neutral", "Drive", "Park"], id: 9 });
    await rig.change("db");
    assert.deepEqual(await rig.encode({}), { name: "Cmd", ...GIVEN });
  });

  for (const [what, changes, code, , remedy] of MISFITS) {
    it(`makes no frame with ${what}, until it gets another value`, async () => {
      const rig = await commanded();
      await rig.reload(changes);
      assert.deepEqual(await rig.codes(), [code]);
      rig.send("n", { topic: "Cmd", payload: {} });
      assert.deepEqual([await rig.codes(), rig.got.out], [[code], []]);
      const frame = await rig.encode(remedy);
      assert.deepEqual(frame, { ...frame, ...remedy });
    });
  }
});

describe("a reload under the nodes that listen", () => {
  afterEach(closeRig);
  const watch = (settings) => ({
    id: "n",
    type: "can-watch",
    database: "db",
    bus: "bus",
    wires: [["out"], ["failed"]],
    ...settings,
  });

  it("leaves can-watch its other messages, and reports a name once", async () => {
    const decode = { id: "d", type: "can-decode", database: "db", messages: ["Cmd", "Aux"] };
    const rig = await commandRig([watch({ messages: ["Cmd", "State"], missingAfter: 1e6 }), decode]);
    await rig.reload({ name: "Command" });
    await rig.reload({ name: "Cmds" });
    await rig.ear.send("004#0A");
    assert.equal((await rig.next("out")).payload.event, "out-of-range");
    assert.deepEqual((await rig.caught()).map(({ source }) => source.id).sort(), ["d", "n"]);
    await rig.status("n", /unknown message/);
  });

  it("does not make can-watch watch everything when its only message is gone", async () => {
    const rig = await commandRig([watch({ messages: ["Cmd"], missingAfter: 1e6 })]);
    await rig.reload({ name: "Command" });
    await rig.ear.send("004#0A");
    assert.deepEqual([await rig.codes(), rig.got.out], [["CAN_UNKNOWN_MESSAGE"], []]);
  });

  it("gives a waiting step the label's new number, or an error", async () => {
    const rig = await commandRig([watch({ mode: "expect", signal: "Gear", value: "Park", timeout: 60000 })]);
    rig.send("n", {}, { expect: { signal: "Brake", value: 1 } });
    await rig.reload({ gears: ["Neutral", "Drive", "Park"], brake: "Force" });
    await rig.ear.send("100#00000001", "100#00000002");
    assert.deepEqual(
      [(await rig.next("out")).payload.label, await rig.codes()],
      ["Park", ["CAN_UNKNOWN_SIGNAL"]],
    );
  });

  it("lets onChange through a number that has a new label", async () => {
    const settings = { onChange: true, output: "signal", labels: "replace", wires: [["out"]] };
    const rig = await commandRig([{ id: "d", type: "can-decode", database: "db", ...settings }]);
    rig.send("d", { payload: "100#00000001" });
    await rig.take("out", 3);
    await rig.reload({ gears: ["Neutral", "Drive", "Park"] });
    rig.send("d", { payload: "100#00000001" }, { payload: "100#01000001" });
    assert.deepEqual(
      (await rig.take("out", 2)).map(({ payload }) => payload),
      ["Drive", 1],
    );
  });

  it("is awaited with one error from each node that works unasked", async () => {
    const nodes = [cyclic(), watch(), watch({ id: "step", mode: "expect" })];
    const rig = await commandRig(nodes, { isMissing: true });
    assert.deepEqual(
      (await rig.caught()).map(({ source, code }) => `${source.id} ${code}`),
      nodes.map(({ id }) => `${id} CAN_DBC_UNREADABLE`),
    );
  });
});
