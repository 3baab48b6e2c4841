const { load, unload } = require("../support/flow");
const { assert, candump, formatFrame } = require("../support/helpers");

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const session = (id, payload) => ({ _session: { type: "tcp", id }, payload });

describe("can-convert", () => {
  afterEach(unload);
  const converter = (settings) => load([{ id: "n", type: "can-convert", wires: [["out"]], ...settings }]);

  it("writes one frame or several", async () => {
    const flow = await converter({ action: "format", stream: true });
    flow.send("n", { payload: [{ id: 1, data: [2] }, "003#R"] });
    assert.equal((await flow.next("out")).payload, "001#02\n003#R\n");
  });

  it("reads several frames from a payload, keeps its topic, and fails only the bad one", async () => {
    const flow = await converter({});
    flow.send("n", { topic: "gateway", payload: "001#\nnoise\n002#" });
    assert.deepEqual(
      (await flow.take("out", 2)).map(({ topic, payload }) => [topic, candump(payload)]),
      [
        ["gateway", "001#"],
        ["gateway", "002#"],
      ],
    );
    assert.equal((await flow.error()).code, "CAN_INVALID_FRAME");
  });

  it("joins a stream for each connection apart, but not separate messages", async () => {
    const [first, second] = ["001#AA", "002#BB"].map((frame) => formatFrame(frame, "canpie"));
    const chunks = [
      session("a", first.subarray(0, 50)),
      session("b", second.subarray(0, 9)),
      session("a", first.subarray(50)),
      session("b", second.subarray(9)),
    ];
    let flow = await converter({ format: "canpie", stream: true });
    flow.send("n", ...chunks);
    assert.deepEqual(
      (await flow.take("out", 2)).map(({ _session, payload }) => _session.id + candump(payload)),
      ["a001#AA", "b002#BB"],
    );
    await unload();
    flow = await converter({ format: "canpie" });
    flow.send("n", ...chunks);
    assert.deepEqual(
      (await flow.take("errors", 4)).map(({ error }) => error.code),
      Array(4).fill("CAN_TRUNCATED"),
    );
  });

  it("holds a bounded number of unfinished connections, and says what it drops", async () => {
    const flow = await converter({ format: "canpie", stream: true });
    for (let id = 0; id <= 1000; id++) flow.send("n", session(id, Buffer.alloc(1)));
    const { error, _session } = await flow.next("errors");
    assert.deepEqual([error.code, _session.id, flow.got.errors], ["CAN_TRUNCATED", 0, []]);
  });
});

describe("modbus-pdu", () => {
  afterEach(unload);
  const codec = (settings) => load([{ id: "n", type: "modbus-pdu", wires: [["out"]], ...settings }]);
  const READ = { function: "readHoldingRegisters", address: 107, quantity: 3 };

  it("builds with each framing, and numbers its TCP requests", async () => {
    const expected = {
      none: ["03006b0003", "03006b0003"],
      rtu: ["1103006b00037687", "1103006b00037687"],
      tcp: ["0001000000061103006b0003", "0002000000061103006b0003"],
    };
    for (const [framing, forms] of Object.entries(expected)) {
      const flow = await codec({ action: "build", framing, unitId: 17 });
      flow.send("n", { payload: READ }, { payload: READ });
      assert.deepEqual(
        (await flow.take("out", 2)).map(({ payload }) => payload.toString("hex")),
        forms,
      );
      await unload();
    }
  });

  it("parses split and joined chunks of each connection", async () => {
    const flow = await codec({});
    flow.send(
      "n",
      session("a", hex("0007 0000")),
      session("b", hex("0008 0000 0002 02 07  0009")),
      session("a", hex("0006 11 03 006b 0003")),
    );
    const [status, read] = await flow.take("out", 2);
    assert.deepEqual(
      [status.modbus, status.payload.function],
      [{ transactionId: 8, unitId: 2 }, "readExceptionStatus"],
    );
    assert.deepEqual([read._session.id, read.modbus.transactionId, read.payload.quantity], ["a", 7, 3]);
  });

  it("gives a Catch node the exception for a malformed request", async () => {
    const flow = await codec({});
    flow.send("n", { payload: hex("0007 0000 0006 11 03 0000 0000") });
    const { error, payload, modbus } = await flow.next("errors");
    assert.deepEqual(
      [error.code, payload, modbus.transactionId],
      ["MODBUS_INVALID_PDU", { functionCode: 3, exception: "illegalDataValue" }, 7],
    );
  });

  it("gives up an RTU frame that stops short, so that the next one is whole", async () => {
    const flow = await codec({ framing: "rtu" });
    flow.send("n", { payload: hex("11 10 0000 0040 80") });
    assert.equal((await flow.error()).code, "CAN_TRUNCATED");
    flow.send("n", { payload: hex("11 03 006b 0003 7687") });
    assert.equal((await flow.next("out")).payload.address, 107);
  });
});
