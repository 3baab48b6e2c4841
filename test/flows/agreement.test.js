const { BOAT, engine, faults, interleave, position } = require("../support/boat");
const { assert } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");

/** Each value is out of its range, so that the watchdog tells what it has read too. */
const TRAFFIC = [
  ...interleave(
    position({ source: 5, date: 20000, satellites: 21 }),
    position({ source: 6, date: 20001, satellites: 22 }),
  ),
  engine({ source: 4, instance: 0, speed: 3100 }),
  engine({ source: 4, instance: 1, speed: 3200 }),
  engine({ source: 4, instance: 2, speed: null }),
  // Too short for its speed.
  "09F20004#0300",
  // It has lost its third frame.
  ...position({ source: 5, date: 1, satellites: 33, counter: 1 }).toSpliced(2, 1),
  ...faults({ source: 0, second: 777 }),
];

const VALUES = {
  "Position@5/Satellites": 21,
  "Position@6/Satellites": 22,
  "Engine@4-0/Speed": 3100,
  "Engine@4-1/Speed": 3200,
  "Faults@0/Second": 777,
};
const WITHOUT_VALUE = ["Engine@4-2/Speed", "Engine@4-3/Speed"];
const NAMES = [...Object.keys(VALUES), ...WITHOUT_VALUE];
const SIGNALS = ["Position/Satellites", "Engine/Speed", "Faults/Second"];

const nameOf = (message, sender, signal) => `${message}@${Object.values(sender).join("-")}/${signal}`;
const withValues = (entries) => Object.fromEntries(entries.filter(([, value]) => typeof value === "number"));

/** The settings by which a step or a register chooses the signal of this name. */
function choiceOf(name) {
  const [, message, source, instance, signal] = /^(\w+)@(\d+)(?:-(\d+))?\/(\w+)$/.exec(name);
  const sender = instance === undefined ? `source=${source}` : `source=${source}, Instance=${instance}`;
  return { signal: `${message}/${signal}`, sender };
}

const stepOf = (name, index) => ({
  id: `step${index}`,
  type: "can-watch",
  mode: "expect",
  ...choiceOf(name),
  operator: ">=",
  value: 0,
  timeout: 600_000,
  wires: [[`verdict${index}`], [`verdict${index}`]],
});
const STEPS = NAMES.map(stepOf);

const CONSUMERS = [
  {
    id: "decode",
    type: "can-decode",
    signals: SIGNALS,
    senders: "each",
    output: "signal",
    notAvailable: "null",
    wires: [["decoded"], []],
  },
  {
    id: "snapshot",
    type: "can-snapshot",
    signals: SIGNALS,
    senders: "each",
    staleAfter: 0,
    wires: [["snapshots"]],
  },
  { id: "watch", type: "can-watch", senders: "each", wires: [["events"]] },
  {
    id: "modbus",
    type: "modbus-map",
    staleAfter: 0,
    registers: NAMES.map((name, address) => ({ ...choiceOf(name), address })),
    wires: [[], ["responses"]],
  },
  ...STEPS,
];
const ALL = CONSUMERS.map(({ id }) => id);

const WAYS = {
  bus: { bus: "bus", entry: { type: "can-out", bus: "devices" } },
  wire: { entry: { type: "split", arraySplt: 1, arraySpltType: "len", wires: [ALL] } },
  array: { entry: { type: "change", rules: [], wires: [ALL] } },
};

describe("every node that reads frames, given the same traffic", () => {
  let red;
  before(async () => (red = await startNodeRed()));
  after(() => red?.stop());

  for (const [way, { bus, entry }] of Object.entries(WAYS)) {
    describe(`by ${way}`, () => {
      const monitor = async () => {
        const expanded = ["0DF80505", "0DF80506", "09F20004", "1CFECA00"];
        return (await red.post("can-dbc/monitor", { bus: "bus", database: "db", expanded })).json();
      };
      let monitored;

      before(async () => {
        await red.deploy([]);
        red.debugs = {};
        red.statuses = {};
        red.log = "";
        await red.deploy(
          onTab([
            { id: "db", type: "can-dbc", source: "text", text: JSON.stringify(BOAT) },
            ...["bus", "devices"].map((id) => ({ id, type: "can-bus", driver: "virtual", channel: "boat" })),
            { id: "traffic", type: "inject", wires: [["entry"]] },
            { id: "entry", ...entry },
            { id: "begin", type: "inject", wires: [STEPS.map(({ id }) => id)] },
            { id: "askSnapshot", type: "inject", wires: [["snapshot"]] },
            { id: "askModbus", type: "inject", wires: [["modbus"]] },
            ...CONSUMERS.map((node) => ({ database: "db", bus, ...node })),
          ]),
        );
        await red.inject("begin", { payload: 1 });
        for (const { id } of STEPS) await red.status(id, /^waiting$/);
        // The monitor hears the bus only while it is asked.
        const asking = bus && setInterval(async () => (monitored = await monitor()), 100);
        try {
          if (bus) await red.until(() => monitored);
          await red.inject("traffic", { payload: TRAFFIC });
          await red.until(() => red.debug("events").some(({ topic }) => topic === "Faults"));
          if (bus) await red.until(() => monitored.rows.some(({ name }) => name === "Faults"));
        } finally {
          clearInterval(asking);
        }
      });

      it("can-decode has each sender's values", async () => {
        const results = () => red.debug("decoded").flatMap((msg) => (way === "array" ? msg.payload : msg));
        await red.until(() => results().some(({ topic }) => topic.startsWith("Faults")));
        const entries = results().map(({ topic, payload }) => [topic, payload]);
        assert.deepEqual(Object.fromEntries(entries), { ...VALUES, "Engine@4-2/Speed": null });
        assert.equal(entries.length, 6);
      });

      it("can-snapshot has them", async () => {
        await red.inject("askSnapshot", { payload: 1 });
        const [{ payload }] = await red.take("snapshots");
        assert.deepEqual(payload, { ...VALUES, "Engine@4-2/Speed": null, "Engine@4-3/Speed": null });
      });

      it("the watchdog has them", () => {
        const events = red.debug("events").map(({ payload }) => payload);
        const entries = events.map(({ message, sender, signal, value }) => [
          nameOf(message, sender, signal),
          value,
        ]);
        assert.deepEqual(entries, Object.entries(VALUES));
      });

      it("test steps have them", async () => {
        await red.until(() => Object.keys(VALUES).every((_, index) => red.debug(`verdict${index}`)[0]));
        const seen = NAMES.map((name, index) => [name, red.debug(`verdict${index}`)[0]?.payload.value]);
        assert.deepEqual(withValues(seen), VALUES);
      });

      it("modbus-map has them", async () => {
        const read = [];
        for (const [address, name] of NAMES.entries()) {
          await red.inject("askModbus", {
            payload: { function: "readHoldingRegisters", address, quantity: 1 },
          });
          const [{ payload }] = await red.take("responses");
          read.push([name, payload.values?.[0]]);
        }
        assert.deepEqual(withValues(read), VALUES);
      });

      if (bus)
        it("the monitor has them", () => {
          const shown = monitored.rows.flatMap(({ id, name: message, values = [] }) =>
            values.map(({ name, value, label }) => {
              const [signal, sender = parseInt(id.slice(-2), 16)] = name.split("@");
              return [`${message}@${sender}/${signal}`, label ?? value];
            }),
          );
          assert.deepEqual(withValues(shown.filter(([name]) => NAMES.includes(name))), VALUES);
        });

      it("each says that a long message was lost, and none has an error", async () => {
        const hasWarned = (id) => new RegExp(`warn.*:${id}] .*129029`).test(red.log);
        await red.until(() => ALL.every(hasWarned), "a warning from each node");
        assert.deepEqual(red.debug("errors"), []);
      });
    });
  }
});
