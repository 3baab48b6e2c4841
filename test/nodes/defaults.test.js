const { load, fileDatabase, textDatabase, unload, virtualBus } = require("../support/flow");
const { assert, candump, toFrame, until, VEHICLE } = require("../support/helpers");

describe("a bus's status", () => {
  afterEach(unload);
  const start = (more) =>
    load([
      virtualBus("bus", more),
      { id: "in", type: "can-in", bus: "bus", wires: [["frames"]] },
      { id: "out", type: "can-out", bus: "bus" },
    ]);

  it("says that it is virtual, and that its own frames are hidden while nothing else comes", async () => {
    const flow = await start();
    await flow.status("in", /^connected \(virtual\)$/);
    flow.send("out", { payload: "123#" });
    await flow.status("in", /^own frames hidden$/);
  });

  it("names a wrong setting by the label that it has with this driver", async () => {
    const flow = await start({ driver: "slcan", channel: "" });
    await flow.status("in", /^missing Port$/);
  });
});

describe("can-decode's frame and timestamp", () => {
  afterEach(unload);
  const frame = { ...toFrame("110#13886000"), timestamp: 1234 };

  for (const [form, expected] of [
    [undefined, frame],
    ["text", "110#13886000"],
    ["none", undefined],
  ]) {
    for (const output of ["message", "signal"]) {
      it(`are as "${form}" says, for each ${output}`, async () => {
        const flow = await load([
          textDatabase(VEHICLE),
          {
            id: "decode",
            type: "can-decode",
            database: "db",
            signals: ["Speed"],
            frame: form,
            output,
            wires: [["out"]],
          },
        ]);
        flow.send("decode", { payload: frame, frame: "stale" }, { payload: frame, timestamp: "mine" });
        const [first, second] = await flow.take("out", 2);
        assert.deepEqual([first.frame, first.timestamp, second.timestamp], [expected, 1234, "mine"]);
      });
    }
  }
});

describe("can-cyclic with plain frames", () => {
  afterEach(unload);
  const FRAMES = [
    { id: "305", data: "01 02", cycleTime: "5" },
    { id: "18FF0001", data: "", cycleTime: 5 },
  ];
  const start = (more) =>
    load([{ id: "cyclic", type: "can-cyclic", frames: FRAMES, wires: [["out"]], ...more }]);
  const sends = (flow, count) => until(() => flow.statuses("cyclic").at(-1)?.cyclic?.sending === count);
  const sees = (flow, text) =>
    until(() => flow.got.out.splice(0).some(({ payload }) => candump(payload) === text), text);

  it("needs no database, takes new bytes in several forms, and stops one frame or all", async () => {
    const flow = await start();
    await sees(flow, "305#0102");
    await sees(flow, "18FF0001#");
    const changes = [
      [{ payload: "305#0304" }, "0304"],
      [{ topic: "305", payload: Buffer.from([5, 6]) }, "0506"],
      [{ payload: { id: 0x305, data: [7, 8] } }, "0708"],
      [{ topic: "305/byte1", payload: "10" }, "070A"],
    ];
    for (const [msg, data] of changes) {
      flow.send("cyclic", msg);
      await sees(flow, `305#${data}`);
    }
    flow.send("cyclic", { topic: "305", payload: "stop" });
    await sends(flow, 1);
    flow.send("cyclic", { payload: Buffer.from("stop") });
    await sends(flow, 0);
    flow.send("cyclic", { payload: Buffer.from("start") });
    await sends(flow, 2);
    assert.deepEqual(await flow.caught(), []);
  });

  it("refuses bytes of another length or for another id, and goes on as before", async () => {
    const flow = await start();
    flow.send("cyclic", { payload: "305#01" }, { payload: "306#0102" }, { payload: [1, 2] });
    assert.deepEqual(
      (await flow.caught()).map(({ code }) => code),
      ["CAN_INVALID_VALUE", "CAN_UNKNOWN_MESSAGE", "CAN_UNKNOWN_MESSAGE"],
    );
    await sees(flow, "305#0102");
  });
});

describe("the first 30 characters of an error", () => {
  afterEach(unload);
  const cyclic = (row) => ({ type: "can-cyclic", database: "db", messages: [{ message: "Motion", ...row }] });
  const CASES = {
    "Missing “Checksum signal”": [cyclic({ algorithm: "xor" })],
    "Wrong “Cycle time”": [cyclic({ cycleTime: "soon" })],
    "Missing “Cycle time”": [cyclic({ message: "LightCommand" })],
    "Out of range: Speed": [
      { type: "can-encode", database: "db" },
      { topic: "Motion", payload: { Speed: 999 } },
    ],
    "Unknown signal: Sped": [
      { type: "can-encode", database: "db" },
      { topic: "Motion", payload: { Sped: 1 } },
    ],
    "No such file": [{ type: "can-decode", database: "gone" }, { payload: "110#00" }],
    "Wrong “Max. age”": [{ type: "can-out", bus: "wrong" }],
    "No CAN bus is chosen": [{ type: "can-out" }],
  };
  for (const [beginning, [node, msg]] of Object.entries(CASES)) {
    it(`name the cause: ${beginning}`, async () => {
      const configs = [
        textDatabase(VEHICLE),
        { ...fileDatabase("/a/long/way/to/a/missing/file.dbc"), id: "gone" },
        virtualBus("wrong", { maxAge: "x" }),
      ];
      const flow = await load([...configs, { id: "n", ...node }]);
      if (msg) flow.send("n", msg);
      const { error } = await until(() => flow.got.errors.find((each) => each.error.source.id === "n"));
      assert.equal(error.message.slice(0, Math.min(beginning.length, 30)), beginning);
    });
  }
});
