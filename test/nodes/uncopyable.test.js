const { load, textDatabase, unload, virtualBus } = require("../support/flow");
const { assert, exampleFile, tempFile, until, VEHICLE } = require("../support/helpers");

// Node-RED overflows its stack when it copies this for a second wire, or a Catch or Complete node.
const deep = JSON.parse("[".repeat(20000) + "]".repeat(20000));
const MOTION = "110#13886FFF";
const CANNOT_COPY = "CAN_LIMIT_EXCEEDED";
const SHARED = [
  virtualBus("bus"),
  { id: "gone", type: "can-bus", driver: "socketcan", channel: "nosuchcan", maxAge: 20 },
  textDatabase(VEHICLE),
];
const TWO_WIRES = Array(2).fill(["one", "two"]);

describe("a message that Node-RED cannot copy", () => {
  afterEach(unload);

  const decoder = { type: "can-decode", database: "db" };
  const cases = {
    "when it is sent": [{ type: "can-out", bus: "bus" }, MOTION, CANNOT_COPY],
    "when it is refused": [{ type: "can-out", bus: "bus" }, "noise", "CAN_INVALID_FRAME"],
    "when it has waited too long": [{ type: "can-out", bus: "gone" }, MOTION, "Not sent within 20 ms"],
    "when it is decoded": [decoder, MOTION, CANNOT_COPY],
    "when it was held back": [{ ...decoder, interval: 20 }, MOTION, CANNOT_COPY],
    "when it was held back, for each signal": [
      { ...decoder, interval: 20, output: "signal" },
      MOTION,
      CANNOT_COPY,
    ],
    "when it is decoded in an array": [decoder, [MOTION], CANNOT_COPY],
    "when its array was held back": [{ ...decoder, interval: 20 }, [MOTION], CANNOT_COPY],
    "when it asks for a snapshot": [{ type: "can-snapshot", bus: "bus", database: "db" }, "now", CANNOT_COPY],
    "when it asks for registers": [
      { type: "modbus-map", bus: "bus", database: "db", registers: [{ signal: "Speed", address: 0 }] },
      { functionCode: 3, address: 0, quantity: 1 },
      CANNOT_COPY,
    ],
    "when it is converted": [{ type: "can-convert" }, MOTION, CANNOT_COPY],
    "when its stream stops": [
      { type: "modbus-pdu", framing: "rtu", timeout: 20 },
      Buffer.from([1, 3]),
      "CAN_TRUNCATED",
    ],
    "when its step times out": [
      {
        type: "can-watch",
        mode: "expect",
        database: "db",
        bus: "bus",
        signal: "Speed",
        value: 1,
        timeout: 20,
      },
      "go",
      CANNOT_COPY,
    ],
    "when its replay ends": [
      { type: "can-replay", file: exampleFile("vehicle.log"), timing: "none" },
      "start",
      CANNOT_COPY,
    ],
    "when it passes": [{ type: "can-reassemble" }, MOTION, CANNOT_COPY],
    "when it has been sent": [{ type: "can-isotp", bus: "bus", txId: "7E0" }, "01", CANNOT_COPY],
    "when nobody answers": [{ type: "can-diagnose", bus: "bus", timeout: 20 }, "vin", CANNOT_COPY],
    "when nobody has its PGN": [{ type: "can-j1939", bus: "bus" }, { request: "DM2" }, CANNOT_COPY],
    "when it has been recorded": [{ type: "can-record", file: tempFile("a.log", "") }, MOTION, CANNOT_COPY],
  };
  for (const [when, [settings, payload, expected]] of Object.entries(cases)) {
    it(`is an error of ${settings.type}, not a crash, ${when}`, async () => {
      const flow = await load([...SHARED, { id: "n", wires: TWO_WIRES, ...settings }]);
      if (settings.interval) flow.send("n", { payload });
      flow.send("n", { payload, deep });
      const caught = await until(() =>
        flow.got.errors.find(({ error }) => `${error.code} ${error.message}`.includes(expected)),
      );
      assert.deepEqual([caught.error.source.id, caught.deep], ["n", undefined]);
    });
  }
});
