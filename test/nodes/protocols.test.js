const { load, textDatabase, unload, virtualBus } = require("../support/flow");
const { assert, candump, exampleFile, sleep, toFrame, until } = require("../support/helpers");
const { bytes, hexOf, pattern } = require("../support/protocols");

const BUSES = [virtualBus("a"), virtualBus("b")];
const SPY = [virtualBus("c"), { id: "spy", type: "can-in", bus: "c", wires: [["wire"]] }];
const payloads = (messages) => messages.map(({ payload }) => payload);
const frames = (...texts) => texts.map((text) => ({ payload: toFrame(text) }));

/** Nothing in it says J1939, and its ids have other priorities and sources than the frames. */
const PLAIN_DBC = `BO_ 2566834942 Faults: 10 X
 SG_ Last : 72|8@1+ (1,0) [0|0] "" X
BO_ 2364540158 Engine: 8 X
 SG_ Speed : 24|16@1+ (0.125,0) [0|8031.875] "rpm" X
 SG_ Mode : 0|4@1+ (1,0) [0|15] "" X
 SG_ Brake : 4|2@1+ (1,0) [0|3] "" X
 SG_ Flag : 6|1@1+ (1,0) [0|1] "" X
VAL_ 2364540158 Brake 3 "Take no action";
`;
const BAM = ["1CECFF00#200A0002FFCAFE00", "1CEBFF00#0101020304050607", "1CEBFF00#0208090AFFFFFFFF"];

describe("can-reassemble", () => {
  afterEach(unload);
  const start = (more) =>
    load([
      textDatabase(PLAIN_DBC),
      { id: "join", type: "can-reassemble", wires: [["decode"], ["lost"]], ...more },
      { id: "decode", type: "can-decode", database: "db", wires: [["signals"], ["other"]] },
    ]);

  it("gives can-decode a long message with nothing else to set, and passes other frames on", async () => {
    const flow = await start();
    flow.send("join", ...frames(BAM[0], "123#01", BAM[1]), { payload: BAM[2], mine: 1 });
    const { topic, payload, j1939, mine } = await flow.next("signals");
    assert.deepEqual([topic, payload, j1939.source, mine], ["Faults", { Last: 10 }, 0, 1]);
    assert.deepEqual(payloads(flow.got.other).map(candump), ["123#01"]);
    await flow.status("join", /^1 joined$/);
  });

  it("counts and reports a broken transfer", async () => {
    const flow = await start();
    flow.send("join", ...frames(BAM[0], BAM[2], ...BAM));
    assert.deepEqual(
      [(await flow.next("lost")).payload.reason, (await flow.next("signals")).topic],
      ["sequence", "Faults"],
    );
    await flow.status("join", /^1 ok, 1 lost$/);
    assert.match(flow.logged("join")[0], /PGN 65226 from address 0 was lost/);
  });

  it("gives messages that decode after a trip through JSON, known or not", async () => {
    const flow = await start({ protocol: "isotp", wires: [["whole"]] });
    flow.send("join", ...frames("7E8#1009620101020304", "7E8#21050607"));
    flow.send("decode", JSON.parse(JSON.stringify(await flow.next("whole"))));
    await flow.next("other");
    assert.deepEqual(await flow.caught(), []);
  });
});

describe("can-decode on a J1939 bus", () => {
  afterEach(unload);
  const start = (more, j1939 = "on", text = PLAIN_DBC) =>
    load([
      textDatabase(text, { j1939 }),
      { id: "decode", type: "can-decode", database: "db", wires: [["signals"], ["other"]], ...more },
    ]);
  const ABSENT = "0CF00400#FFFFFFFFFFFFFFFF";

  it("keeps the numbers unless told otherwise", async () => {
    const flow = await start();
    flow.send("decode", ...frames(ABSENT));
    assert.equal((await flow.next("signals")).payload.Speed, 8191.875);
  });

  it("gives null for what is not available, and keeps labelled states and flags", async () => {
    const flow = await start({ notAvailable: "null", outOfRange: true });
    flow.send(
      "decode",
      ...frames(
        ABSENT,
        "0CF00400#2EFFFF12FEFFFFFF",
        "0CF00400#0DFFFFFFFAFFFFFF",
        "0CF00400#00FFFF00FBFFFFFF",
      ),
    );
    const got = await flow.take("signals", 4);
    assert.deepEqual(payloads(got), [
      { Speed: null, Mode: null, Brake: 3, Flag: 1 },
      { Speed: null, Mode: null, Brake: null, Flag: 0 },
      { Speed: 8031.875, Mode: 13, Brake: 0, Flag: 0 },
      { Speed: null, Mode: 0, Brake: 0, Flag: 0 },
    ]);
    assert.deepEqual(
      got.map(({ notAvailable }) => notAvailable.Speed),
      ["not available", "error", undefined, "reserved"],
    );
    assert.deepEqual(got[0].outOfRange, []);
  });

  it("omits it, and counts its going and coming as changes", async () => {
    const flow = await start({
      notAvailable: "omit",
      output: "signal",
      onChange: true,
      signals: ["Engine/Speed"],
    });
    const good = "0CF00400#0000000800000000";
    const last = "0CF00400#0000001000000000";
    flow.send("decode", ...frames(good, good, ABSENT, good, last));
    assert.deepEqual(payloads(await flow.take("signals", 3)), [1, 1, 2]);
  });

  it("takes NMEA 2000's third-highest value as reserved, from a byte on", async () => {
    const signals = [
      'Word : 0|16@1+ (1,0) [0|0] "" X',
      'Signed : 16|16@1- (1,0) [0|0] "" X',
      'Byte : 32|8@1+ (1,0) [0|0] "" X',
      'Short : 40|7@1+ (1,0) [0|0] "" X',
    ];
    const text = `BO_ 2314277376 Boat: 6 X\n${signals.map((signal) => ` SG_ ${signal}\n`).join("")}`;
    const flow = await start({ notAvailable: "null" }, "on", text);
    flow.send("decode", ...frames("09F11200#FDFFFD7FFD7D", "09F11200#FCFFFC7FFC7C"));
    const got = await flow.take("signals", 2);
    assert.deepEqual(payloads(got), [
      { Word: null, Signed: null, Byte: null, Short: 125 },
      { Word: 65532, Signed: 32764, Byte: 252, Short: 124 },
    ]);
    assert.deepEqual(got[0].notAvailable, { Word: "reserved", Signed: "reserved", Byte: "reserved" });
  });

  it("follows NMEA 2000's own rule, and leaves other messages alone", async () => {
    const signals = ' SG_ A : 0|16@1+ (1,0) [0|0] "" X\n SG_ B : 16|16@1- (1,0) [0|0] "" X\n';
    const flow = await start(
      { notAvailable: "null" },
      "on",
      `BO_ 2314277376 Boat: 4 X\n${signals}BO_ 1 Plain: 4 X\n${signals}`,
    );
    flow.send("decode", ...frames("09F11200#00FCFFFF", "09F11200#FFFFFF7F", "001#FFFFFF7F"));
    assert.deepEqual(payloads(await flow.take("signals", 3)), [
      { A: 0xfc00, B: -1 },
      { A: null, B: null },
      { A: 0xffff, B: 0x7fff },
    ]);
  });

  for (const [j1939, hints] of [
    ["auto", 1],
    ["off", 0],
  ]) {
    it(`${hints ? "says" : "does not say"} to turn J1939 on while it is "${j1939}"`, async () => {
      const flow = await start({}, j1939);
      flow.send("decode", ...frames("0CF00500#00", ABSENT, ABSENT));
      await flow.take("other", 3);
      await flow.status("decode", hints ? /^turn J1939 on$/ : /messages known/);
      assert.equal(
        flow.logged("decode").filter((text) => /0CF00400.*PGN of Engine/.test(text)).length,
        hints,
      );
    });
  }
});

describe("can-isotp", () => {
  afterEach(unload);
  const pair = (a, b) => [
    { id: "x", type: "can-isotp", bus: "a", txId: "7E0", rxId: "7E8", wires: [["atX"]], ...a },
    { id: "y", type: "can-isotp", bus: "b", txId: "7E8", wires: [["atY"]], ...b },
  ];

  for (const bus of ["b", "a"]) {
    it(`exchanges Buffers with a node on ${bus === "a" ? "the same" : "another"} connection, and never hears itself`, async () => {
      const flow = await load([
        virtualBus("a", { receiveOwn: true }),
        BUSES[1],
        ...pair({}, { bus, blockSize: "4" }),
      ]);
      const data = pattern(5000);
      flow.send("x", { payload: data }, { payload: Buffer.from("stop") });
      flow.send("y", { payload: "62 F1 90" });
      data.fill(0);
      assert.deepEqual(payloads(await flow.take("atY", 2)), [pattern(5000), Buffer.from("stop")]);
      await flow.take("completed", 3);
      assert.deepEqual([payloads(flow.got.atX), await flow.caught()], [[bytes("62F190")], []]);
    });
  }

  it("stops in the middle, and fails what waits", async () => {
    const flow = await load([...BUSES, ...SPY, ...pair({ queueSize: 2 }, { stMin: 20 })]);
    flow.send("x", { payload: pattern(4000) }, { payload: "01" }, { payload: "02" });
    await flow.take("wire", 4);
    flow.send("x", { payload: "Stop\n" });
    await until(() => flow.got.completed.some(({ payload }) => payload === "Stop\n"));
    const codes = (await flow.caught()).map(({ code }) => code);
    flow.got.wire.length = 0;
    await sleep(100);
    assert.deepEqual([codes, flow.got.wire], [["CAN_QUEUE_FULL", "CAN_CLOSED", "CAN_CLOSED"], []]);
  });

  it("names bad input, and a bus that cannot send", async () => {
    const flow = await load([BUSES[0], virtualBus("b", { listenOnly: true }), ...pair({ maxSize: 10 })]);
    assert.equal((await flow.error()).code, "CAN_LISTEN_ONLY");
    flow.send("x", ...[5, "", "xyz", pattern(11)].map((payload) => ({ payload })));
    assert.deepEqual(
      (await flow.caught()).map(({ code }) => code),
      Array(4).fill("CAN_INVALID_REQUEST"),
    );
  });
});

describe("can-diagnose", () => {
  afterEach(unload);
  const nodesFor = (more, others = []) => [
    ...BUSES,
    { id: "ask", type: "can-diagnose", bus: "a", wires: [["answers"], ["failures"]], ...more },
    { id: "ecu", type: "can-isotp", bus: "b", txId: "7E8", functionalId: "7DF", wires: [["atEcu"]] },
    ...others,
  ];
  /** Has the node answer by a table, and gives the list of what it was asked. */
  function serve(flow, table, id = "ecu", sink = "atEcu") {
    const asked = [];
    flow.node(sink).on("input", ({ payload }) => {
      asked.push(hexOf(payload));
      if (table[hexOf(payload)]) flow.send(id, { payload: table[hexOf(payload)] });
    });
    return asked;
  }

  it("gives a value with its unit and bytes on the message that asked, and a refusal by name", async () => {
    const flow = await load(nodesFor({ txId: "7E0", rxId: "7E8", timeout: 5000 }));
    serve(flow, { "010C": "410C1AF8", 221234: "7F2231" });
    flow.send("ask", { payload: { pid: "0C" }, mine: 1 }, { payload: bytes("221234") });
    const { topic, payload, response, ecu, mine } = await flow.next("answers");
    assert.deepEqual(
      [topic, payload.value, payload.unit, response, ecu, mine],
      ["engineSpeed", 1726, "rpm", bytes("410C1AF8"), "7E8", 1],
    );
    assert.deepEqual((await flow.next("failures")).payload, {
      summary: "Refused: RequestOutOfRange",
      service: "readData",
      outcome: "refused",
      code: 0x31,
      name: "RequestOutOfRange",
      text: "The ECU refused: request out of range (31)",
    });
    await flow.status("ask", /^refused$/);
  });

  it("gives a timeout without the bytes of an earlier answer", async () => {
    const flow = await load(nodesFor({ timeout: 20 }));
    flow.send("ask", { payload: "vin", response: bytes("01"), ecu: "7E8" });
    const failure = await flow.next("failures");
    assert.deepEqual(
      [failure.topic, failure.payload.outcome, "response" in failure, "ecu" in failure],
      ["vin", "timeout", false, false],
    );
  });

  it("gathers each ECU's supported PIDs over all their ranges", async () => {
    const second = {
      id: "gearbox",
      type: "can-isotp",
      bus: "b",
      txId: "7E9",
      functionalId: "7DF",
      wires: [["atGearbox"]],
    };
    const flow = await load(nodesFor({ collect: 500 }, [second]));
    const asked = serve(flow, { "0100": "410000080001", "0120": "412000020000" });
    serve(flow, { "0100": "410008000000" }, "gearbox", "atGearbox");
    flow.send("ask", { payload: "supportedPids" });
    const got = (await flow.take("answers", 2)).map(({ ecu, payload }) => [ecu, payload.supported]);
    assert.deepEqual(
      [got.sort(), asked],
      [
        [
          ["7E8", ["0D", "20", "2F"]],
          ["7E9", ["05"]],
        ],
        ["0100", "0120"],
      ],
    );
  });

  it("unlocks with a key that the flow computes", async () => {
    const flow = await load(nodesFor({ txId: "7E0" }));
    serve(flow, { 2701: "67013657", "2702C9A8": "6702" });
    flow.send("ask", { payload: { service: "requestSeed", level: 1 } });
    const { level, seed } = (await flow.next("answers")).payload;
    flow.send("ask", { payload: { service: "sendKey", level, key: seed.map((byte) => byte ^ 0xff) } });
    assert.deepEqual((await flow.next("answers")).payload, {
      summary: "sendKey: level 1, unlocked true",
      service: "sendKey",
      level: 1,
      unlocked: true,
    });
  });

  it("gives can-decode an answer, for a database that counts from a length byte too", async () => {
    const database = { id: "db", type: "can-dbc", files: [exampleFile("obd2.dbc")] };
    const decode = { id: "decode", type: "can-decode", database: "db", wires: [["signals"]] };
    const flow = await load(nodesFor({ lengthByte: true, wires: [["decode"]] }, [database, decode]));
    serve(flow, { "010D": "410D58" });
    flow.send("ask", { payload: "speed" });
    assert.equal((await flow.next("signals")).payload.VehicleSpeed, 88);
  });

  it("polls until a stop, stays stopped through a deploy of its bus, and starts again", async () => {
    const nodes = nodesFor(
      { txId: "7E0", requests: ["speed"], interval: 10, testerPresent: true, testerPresentInterval: 30 },
      SPY,
    );
    const flow = await load(nodes);
    serve(flow, { "010D": "410D58" });
    await flow.take("answers", 3);
    flow.send("ask", { payload: Buffer.from("stop"), topic: "foreign" });
    await flow.status("ask", /^stopped$/);
    await flow.deploy(
      nodes.map((node) => (node.id === "a" ? { ...node, maxAge: 900 } : node)),
      "nodes",
    );
    flow.got.wire.length = 0;
    await sleep(150);
    assert.deepEqual(flow.got.wire, []);
    flow.got.answers.length = 0;
    flow.send("ask", { payload: "start" });
    await flow.take("answers", 2);
  });

  it("takes a list whole or not at all, and does not poll what changes the ECU", async () => {
    const polled = {
      id: "polled",
      type: "can-diagnose",
      bus: "a",
      requests: ["speed", "04"],
      interval: 10,
      wires: [],
    };
    const flow = await load(nodesFor({ queueSize: 2 }, [polled, ...SPY]));
    assert.match((await flow.error()).message, /^Wrong request 2. clearFaults changes the ECU/);
    flow.send(
      "ask",
      { payload: ["speed", "nonsense"] },
      { payload: ["speed", "vin", "speed"] },
      { payload: Date.now() },
    );
    const codes = (await flow.caught()).map(({ code }) => code);
    await sleep(50);
    assert.deepEqual(
      [codes, flow.got.wire],
      [["CAN_INVALID_REQUEST", "CAN_QUEUE_FULL", "CAN_INVALID_REQUEST"], []],
    );
  });
});

describe("can-j1939", () => {
  afterEach(unload);
  const node = (id, bus, more) => ({
    id,
    type: "can-j1939",
    bus,
    wires: ["messages", "faults", "events"].map((port) => [`${id} ${port}`]),
    ...more,
  });
  const event = (flow, id, topic) =>
    until(() => flow.got[`${id} events`].find((msg) => msg.topic === topic), topic);

  it("requests periodically, and its peer's flow answers to the one that asked", async () => {
    const requests = [{ pgn: "DM2", destination: "0", interval: "20" }];
    const flow = await load([
      ...BUSES,
      node("tool", "a", { requests }),
      node("ecu", "b", { address: 0, answers: "DM2" }),
    ]);
    flow.node("ecu events").on("input", (msg) => {
      if (msg.topic === "request")
        flow.send("ecu", { ...msg, payload: { pgn: "DM2", data: "04FF6E000001640001 02" } });
    });
    const [, { topic, payload, j1939 }] = await flow.take("tool faults", 2);
    assert.deepEqual(
      [topic, payload.source, payload.lamps.amberWarning, j1939.destination],
      ["DM2", 0, "on", 128],
    );
    assert.equal(payload.summary, "2 faults: SPN 110 FMI 0, SPN 100 FMI 1. Lamps: amberWarning on");
    assert.deepEqual(payload.dtcs[1], { spn: 100, fmi: 1, meaning: "Too low, most severe", count: 2 });
    assert.equal((await event(flow, "tool", "address")).payload.address, 128);
    await flow.status("tool", /^address 128$/);
  });

  it("is silent after a stop, also when asked, until a start", async () => {
    const flow = await load([...BUSES, ...SPY, node("x", "a"), { id: "out", type: "can-out", bus: "b" }]);
    await event(flow, "x", "address");
    flow.send("x", { payload: { pgn: 65280, data: pattern(1000) } });
    await flow.take("wire", 3);
    flow.send("x", { payload: "stop" });
    await flow.status("x", /^(stopped|closed)$/);
    flow.got.wire.length = 0;
    flow.send("out", ...frames("18EAFFFE#00EE00"));
    flow.send("x", { payload: { request: "DM1" } });
    await sleep(200);
    assert.deepEqual(payloads(flow.got.wire.splice(0)).map(candump), ["18EAFFFE#00EE00"]);
    assert.deepEqual(
      (await flow.caught()).map(({ code }) => code),
      ["CAN_CLOSED", "CAN_NO_ADDRESS"],
    );
    flow.send("x", { payload: "start" }, { payload: toFrame("0CF004FE#01") });
    assert.deepEqual(
      (await flow.take("wire", 2)).map(({ topic }) => topic),
      ["18EEFF80", "0CF00480"],
    );
  });

  it("gives faults on a bus that only listens, and can leave other broadcasts out", async () => {
    const flow = await load([
      virtualBus("a", { listenOnly: true }),
      BUSES[1],
      node("x", "a", { receive: "own" }),
      { id: "out", type: "can-out", bus: "b" },
    ]);
    await flow.status("x", /^listening only$/);
    flow.send("out", ...frames("0CF00400#01", "18FECA03#04FF6E00", "18FECA03#00FF00000000FFFF"));
    assert.deepEqual((await flow.next("x faults")).payload.dtcs, []);
    assert.match((await event(flow, "x", "broken")).payload.text, /^DM1 from address 3 was lost/);
    assert.deepEqual([flow.got["x messages"], await flow.caught()], [[], []]);
  });
});
