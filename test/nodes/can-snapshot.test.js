const { fakeClock } = require("../support/clock");
const { fileDatabase, load, textDatabase, unload, virtualBus } = require("../support/flow");
const {
  assert,
  exampleFlow,
  internal,
  processorOf,
  tempFile,
  toFrame,
  until,
  VEHICLE,
} = require("../support/helpers");

const { LatestValues } = internal("readings/latest-values");
const { SignalFinder } = internal("signals/selection");

const J1939 = exampleFlow("J1939").find(({ type }) => type === "can-dbc").text;

describe("can-snapshot", () => {
  afterEach(unload);

  async function start(settings, database = textDatabase(VEHICLE)) {
    const flow = await load([
      database,
      virtualBus("bus"),
      {
        id: "n",
        type: "can-snapshot",
        bus: "bus",
        database: "db",
        staleAfter: 0,
        wires: [["out"]],
        ...settings,
      },
    ]);
    await until(() => flow.node("db").live.current);
    flow.hear = (...texts) => texts.forEach((text) => flow.node("bus").connection.receive(toFrame(text)));
    flow.ask = async () => (flow.send("n", {}), (await flow.next("out")).payload);
    return flow;
  }

  it("answers a request with the latest values across messages, and null for what never came", async () => {
    const flow = await start({ signals: ["Speed", "Voltage", "CellTemp", "LampCurrent"], topic: "truck" });
    flow.hear("110#00640000", "300#0000E80300", "300#01000A0000", "110#13880000");
    flow.send("n", { mine: 1 });
    const { payload, units, topic, mine, timestamp } = await flow.next("out");
    assert.deepEqual(payload, {
      "Motion/Speed": 50,
      "BatteryStatus/Voltage": 1,
      "BatteryStatus/CellTemp": 1,
      "LightStatus/LampCurrent": null,
    });
    assert.deepEqual(
      [units["Motion/Speed"], topic, mine, Math.abs(timestamp - Date.now()) < 60000],
      ["km/h", "truck", 1, true],
    );
    await flow.status("n", /^1 of 4 stale$/);
  });

  it("sends by itself, and turns a value null once it is stale", async () => {
    const flow = await start({ signals: ["Speed"], names: "signal", interval: 20, staleAfter: 300 });
    const feeding = setInterval(flow.hear, 10, "110#13880000");
    await until(() => flow.got.out.at(-1)?.payload.Speed === 50).finally(() => clearInterval(feeding));
    await until(() => flow.got.out.at(-1).payload.Speed === null);
  });

  it("gives the minimum, maximum and mean since the last one", async () => {
    const flow = await start({ signals: ["Speed"], names: "signal", statistics: true });
    flow.hear("110#000A0000", "110#003C0000", "110#00140000");
    assert.deepEqual(await flow.ask(), { Speed: 0.2, "Speed/min": 0.1, "Speed/max": 0.6, "Speed/mean": 0.3 });
    assert.deepEqual(await flow.ask(), {
      Speed: 0.2,
      "Speed/min": null,
      "Speed/max": null,
      "Speed/mean": null,
    });
  });

  it("sends a message for each signal, with labels, and keeps names apart that recur", async () => {
    const flow = await start({
      signals: ["Headlights", "Speed"],
      names: "signal",
      output: "signal",
      labels: true,
      statistics: true,
    });
    flow.hear("200#02", "110#13880000");
    flow.send("n", {});
    assert.deepEqual(
      (await flow.take("out", 3)).map(({ topic, payload, unit, max }) => [topic, payload, unit, max]),
      [
        ["LightCommand/Headlights", "High beam", undefined, 2],
        ["LightStatus/Headlights", null, undefined, null],
        ["Speed", 50, "km/h", 50],
      ],
    );
  });

  it("takes frames by wire, and gives only what JSON can hold", async () => {
    const dbc =
      'BO_ 1 M: 12 N\n SG_ __proto__ : 0|64@1+ (1,0) [0|0] "" N\n SG_ F : 64|32@1- (1,0) [0|0] "" N\nSIG_VALTYPE_ 1 F : 1;';
    const flow = await start({ bus: "", names: "signal" }, textDatabase(dbc));
    flow.send("n", { payload: [`001##0${"FF".repeat(12)}`] }, { payload: "001#F" });
    assert.equal(JSON.stringify(await flow.ask()), '{"__proto__":"18446744073709551615","F":null}');
    assert.equal((await flow.error()).code, "CAN_INVALID_FRAME");
  });

  it("reads its last frames again after a reload, and reports a signal that has gone", async () => {
    const flow = await start(
      { signals: ["Speed", "Gear"], names: "signal" },
      fileDatabase(tempFile("a.dbc", VEHICLE)),
    );
    flow.hear("110#13880000");
    await flow.reload(
      VEHICLE.replace("(0.01,0) [0|250]", "(0.02,0) [0|250]").replaceAll(" Gear ", " Lever "),
    );
    assert.deepEqual([await flow.ask(), (await flow.error()).code], [{ Speed: 100 }, "CAN_UNKNOWN_SIGNAL"]);
  });

  it("does not mix two J1939 senders, and takes “not available” for null", async () => {
    const { name } = processorOf(J1939).messageOf(toFrame("18FF1001#00")).signals[0];
    const valueAfter = async (settings, ...texts) => {
      const flow = await start({ signals: [name], ...settings }, textDatabase(J1939));
      flow.hear(...texts);
      const result = [Object.values(await flow.ask())[0], flow.logged("n").length];
      await unload();
      return result;
    };
    const frames = ["18FF1001#000000", "18FF1002#100000"];
    const [first, second] = frames.map((text) => processorOf(J1939).decode(text).signals[name]);
    assert.notEqual(first, second);
    assert.deepEqual(
      [(await valueAfter({}, ...frames))[0], (await valueAfter({ source: 2 }, ...frames))[0]],
      [first, second],
    );
    assert.equal((await valueAfter({}, frames[0], "18FF1001#FFFFFF"))[0], null);
  });
});

describe("how long a value lasts", () => {
  const lifeOf = (path, staleAfter) => {
    const processor = processorOf(VEHICLE);
    const clock = fakeClock();
    const values = new LatestValues(processor, { staleAfter }, { clock, warn: assert.fail });
    const latest = values.follow(new SignalFinder(processor).one(path));
    for (const id of ["100", "200", "300"]) values.receive(toFrame(`${id}#0000000000000000`));
    return Array.from({ length: 9000 }, (_, ms) => latest.valueAt(ms)).findLastIndex(
      (value) => value !== null,
    );
  };

  it("is three cycles or rounds of pages, at least 300 ms, 5 s without a cycle, or what is set", () => {
    assert.deepEqual(
      {
        cyclic: lifeOf("Charge"),
        multiplexed: lifeOf("Voltage"),
        fast: lifeOf("EngineSpeed"),
        notCyclic: lifeOf("Brightness"),
        set: lifeOf("Charge", 20),
        forEver: lifeOf("Charge", 0),
      },
      { cyclic: 750, multiplexed: 1500, fast: 300, notCyclic: 5000, set: 20, forEver: 8999 },
    );
  });
});
