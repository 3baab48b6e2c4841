const { once } = require("node:events");
const net = require("node:net");
const { fileDatabase, load, textDatabase, unload, virtualBus } = require("../support/flow");
const {
  assert,
  candump,
  freePort,
  internal,
  modbus,
  sleep,
  tempFile,
  toFrame,
  until,
  VEHICLE,
} = require("../support/helpers");
const { check, fc, mutationsOf } = require("../support/mutate");

const { fromWords, toWords } = internal("gateway/register-words");

const REGISTERS = [
  { signal: "Speed", address: 0, scale: 100 },
  { signal: "Acceleration", address: 1, type: "int32", scale: 1000, wordOrder: "low-first" },
  { signal: "Speed", address: 3, type: "float32" },
  { signal: "Speed", address: 6, scale: 10000 },
  { signal: "LightCommand/Headlights", address: 10, writable: true },
  { signal: "Brightness", address: 11, type: "float32", writable: true },
];
const read = (address, quantity = 1) => ({ function: "readHoldingRegisters", address, quantity });
const write = (address, ...values) => ({ function: "writeMultipleRegisters", address, values });
const FORTY = [0x4220, 0];
const BAD_ADDRESS = "illegalDataAddress";

describe("modbus-map", () => {
  afterEach(unload);

  const nodesOf = (settings, database = textDatabase(VEHICLE), bus = {}) => [
    database,
    virtualBus("bus", bus),
    virtualBus("wire"),
    { id: "in", type: "can-in", bus: "wire", wires: [["frames"]] },
    {
      id: "n",
      type: "modbus-map",
      bus: "bus",
      database: "db",
      registers: REGISTERS,
      staleAfter: 0,
      wires: [["writes"], ["answers"]],
      ...settings,
    },
  ];
  async function start(...parameters) {
    const flow = await load(nodesOf(...parameters));
    await until(() => flow.node("db").live.current);
    flow.hear = (text) => flow.node("bus").connection.receive(toFrame(text));
    flow.ask = async (payload, more) => {
      flow.send("n", { payload, ...more });
      const { exception, values } = (await flow.next("answers")).payload;
      return exception ?? values ?? "written";
    };
    return flow;
  }

  it("serves each type, word order and scale", async () => {
    const flow = await start();
    flow.hear("110#109A0FFF");
    assert.deepEqual(await flow.ask(read(0, 5)), [4250, 0xfff6, 0xffff, 0x422a, 0]);
    assert.deepEqual(await flow.ask({ ...read(2, 2), function: "readInputRegisters" }), [0xffff, 0x422a]);
  });

  it("answers with an exception, and never with a doubtful value", async () => {
    const flow = await start({ unitId: 7 });
    assert.equal(await flow.ask(read(0)), "gatewayTargetDeviceFailedToRespond");
    flow.hear("110#109A0000");
    for (const [request, exception] of [
      [read(4, 2), BAD_ADDRESS],
      [read(65535, 2), BAD_ADDRESS],
      [write(0, 1), BAD_ADDRESS],
      [write(11, 1), BAD_ADDRESS],
      [write(10, 1, 1), BAD_ADDRESS],
      [write(10, 3, ...FORTY), "illegalDataValue"],
      [write(11, 0x7fc0, 0), "illegalDataValue"],
      [read(6), "serverDeviceFailure"],
      [{ function: "readCoils", address: 0, quantity: 1 }, "illegalFunction"],
    ])
      assert.equal(await flow.ask(request), exception, JSON.stringify(request));
    assert.equal(await flow.ask(read(0), { modbus: { unitId: 1 } }), "gatewayPathUnavailable");
    assert.deepEqual(
      [(await flow.caught()).map(({ code }) => code), flow.got.writes],
      [["CAN_OUT_OF_RANGE", "CAN_INVALID_VALUE", "CAN_VALUE_TOO_LARGE"], []],
    );
  });

  it("lets a value go stale though the clock is set back", async () => {
    const flow = await start({ staleAfter: 200 });
    const now = Date.now;
    flow.hear("110#109A0000");
    Date.now = () => now() - 3_600_000;
    try {
      await sleep(250);
      assert.equal(await flow.ask(read(0)), "gatewayTargetDeviceFailedToRespond");
    } finally {
      Date.now = now;
    }
  });

  it("turns a write into signal values, which read back until the bus says otherwise", async () => {
    const flow = await start();
    assert.deepEqual(
      [await flow.ask(read(10)), await flow.ask(write(10, 2, ...FORTY)), await flow.ask(read(10, 3))],
      [[0], "written", [2, ...FORTY]],
    );
    const { topic, payload } = await flow.next("writes");
    assert.deepEqual(
      [topic, payload, flow.got.frames],
      ["LightCommand", { Headlights: 2, Brightness: 40 }, []],
    );
    flow.hear("200#01");
    assert.deepEqual(await flow.ask(read(10)), [1]);
  });

  it("sends writes with the earlier ones' values, through a reload and a deploy of its bus", async () => {
    const database = fileDatabase(tempFile("a.dbc", VEHICLE));
    const flow = await start({ sendWrites: true }, database);
    flow.send(
      "n",
      { payload: write(11, ...FORTY) },
      { payload: { function: "writeSingleRegister", address: 10, value: 1 } },
    );
    await flow.take("answers", 2);
    await flow.reload(VEHICLE.replace("2|6@1+ (2,0)", "2|6@1+ (4,0)"));
    await flow.deploy(nodesOf({ sendWrites: true }, database, { maxAge: 2000 }), "nodes");
    await flow.ask(write(10, 2));
    assert.deepEqual(
      (await flow.take("frames", 3)).map(({ payload }) => candump(payload)),
      ["200#50", "200#51", "200#2A"],
    );
  });

  it("refuses a write whose frame could not be sent, and forgets it", async () => {
    const flow = await start({ sendWrites: true }, undefined, { listenOnly: true });
    assert.deepEqual(
      [await flow.ask(write(10, 2)), await flow.ask(read(10)), flow.got.writes],
      ["serverDeviceFailure", [0], []],
    );
    assert.equal((await flow.error()).code, "CAN_LISTEN_ONLY");
  });

  it("loses only the row whose signal has gone, and takes frames by wire", async () => {
    const flow = await start({ bus: "" }, fileDatabase(tempFile("a.dbc", VEHICLE)));
    flow.send("n", { payload: "110#109A0000" });
    await flow.reload(VEHICLE.replace("Acceleration", "Pull"));
    assert.deepEqual([await flow.ask(read(0)), await flow.ask(read(1, 2))], [[4250], "serverDeviceFailure"]);
    assert.equal((await flow.error()).code, "CAN_UNKNOWN_SIGNAL");
  });

  for (const [settings, cause] of [
    [
      { registers: [REGISTERS[1], { signal: "Gear", address: 2 }] },
      /Acceleration and Gear both use register 2/,
    ],
    [{ registers: [{ signal: "Gear", address: 65535, type: "int32" }] }, /address/],
    [{ registers: [{ signal: "Gear", address: 0, scale: 0 }] }, /“Scale” of register 1/],
    [{ registers: [] }, /no registers/],
    [{ sendWrites: true, bus: "" }, /writes can be sent/],
  ]) {
    it(`reports ${cause}`, async () => assert.match((await (await start(settings)).error()).message, cause));
  }

  describe("when it listens", () => {
    const bytesOf = (fields, transactionId = 1) =>
      modbus.frameTcp({ unitId: 1, transactionId, pdu: modbus.buildPdu(fields, "request") });
    async function clientOf(port) {
      const socket = net.connect(port, "127.0.0.1");
      const splitter = modbus.createSplitter("tcp", "response");
      socket.answers = [];
      socket.on("error", () => undefined).on("data", (chunk) => socket.answers.push(...splitter.push(chunk)));
      await once(socket, "connect");
      return socket;
    }
    async function listening(settings) {
      const port = await freePort();
      const flow = await start({ listen: true, port, ...settings });
      await flow.status("n", /^listening/);
      return { flow, port };
    }

    it("answers split and joined requests in order, also to a client that has said its last", async () => {
      const { port } = await listening();
      const client = await clientOf(port);
      const bytes = Buffer.concat([bytesOf(write(10, 2), 7), bytesOf(read(10), 8)]);
      client.write(bytes.subarray(0, 5));
      await sleep(20);
      client.end(bytes.subarray(5));
      await until(() => client.answers.length === 2);
      assert.deepEqual(
        client.answers.map(({ transactionId, pdu }) => `${transactionId} ${pdu.toString("hex")}`),
        ["7 10000a0001", "8 03020002"],
      );
    });

    it("reports a value that does not fit once though it changes, and counts the rest", async () => {
      const { flow, port } = await listening();
      const client = await clientOf(port);
      for (const [index, frame] of ["110#109A0000", "110#109B0000", "110#109C0000"].entries()) {
        flow.hear(frame);
        client.write(bytesOf(read(6)));
        await until(() => client.answers.length > index);
      }
      const errors = await flow.caught();
      assert.deepEqual(
        errors.map(({ code }) => code),
        ["CAN_VALUE_TOO_LARGE"],
      );
      await flow.node("n").close();
      await until(() => /Speed is 42\.52.*\(2 more times\)/.test(flow.logged("n").join()));
    });

    it("bounds its clients, frees a place, and ends them all when it closes", async () => {
      const { flow, port } = await listening({ maxConnections: 2 });
      const first = await clientOf(port);
      const second = await clientOf(port);
      const third = await clientOf(port);
      await until(() => third.destroyed && /turned away/.test(flow.logged("n").join()));
      first.destroy();
      await flow.status("n", /^1 client$/);
      await clientOf(port);
      await flow.status("n", /^2 clients$/);
      await flow.node("n").close();
      await until(() => second.destroyed);
      await assert.rejects(clientOf(port), /ECONNREFUSED/);
    });

    it("reports a port that is taken once, and listens when it is free", async () => {
      const other = net.createServer().listen(0, "127.0.0.1");
      await once(other, "listening");
      const flow = await start({ listen: true, port: other.address().port });
      await flow.status("n", /cannot listen/);
      await sleep(400);
      other.close();
      await flow.status("n", /^listening/);
      assert.deepEqual(
        (await flow.caught()).map(({ code }) => code),
        ["MODBUS_CANNOT_LISTEN"],
      );
    });

    it("survives any bytes, and goes on serving", async () => {
      const { port } = await listening();
      await check(
        fc.asyncProperty(
          mutationsOf(Buffer.concat([bytesOf(write(10, 1, ...FORTY)), bytesOf(read(0, 5))])),
          async (bytes) => {
            const client = (await clientOf(port)).end(bytes);
            await new Promise((closed) => client.on("close", closed));
            for (const { pdu } of client.answers) modbus.parsePdu(pdu, "response");
          },
        ),
        300,
      );
      const client = await clientOf(port);
      client.write(bytesOf(read(10)));
      await until(() => client.answers[0]?.pdu[0] === 3);
    });
  });
});

describe("a register's words", () => {
  it("round halves away from zero, and refuse what does not fit", () => {
    const row = { type: "int16", scale: 100 };
    assert.deepEqual(
      [1.005, -1.005, 327.67, 327.68, NaN].map((value) => toWords(row, value)),
      [[101], [0xff9b], [0x7fff], undefined, undefined],
    );
    assert.equal(fromWords({ type: "float32", scale: 1 }, [0x3dcc, 0xcccd]), 0.1);
  });

  it("come back from their value", () => {
    const row = fc.record({
      type: fc.constantFrom("uint16", "int16", "uint32", "int32"),
      wordOrder: fc.constantFrom("high-first", "low-first"),
      scale: fc.constantFrom(1, 100, 0.25, -10, 3),
    });
    check(
      fc.property(row, fc.nat(0xffff), fc.nat(0xffff), (each, ...both) => {
        const words = both.slice(0, each.type.endsWith("16") ? 1 : 2);
        assert.deepEqual(toWords(each, fromWords(each, words)), words);
      }),
      3000,
    );
  });
});
