const { closeRig, commandRig, cyclic, FIRST_VERSION } = require("../support/command-rig");
const { assert, CanError, sleep, until } = require("../support/helpers");
const { check, fc } = require("../support/mutate");

const NODES = [
  cyclic(),
  { id: "encode", type: "can-encode", database: "db", keepLast: true, wires: [["encoded"]] },
  { id: "source", type: "sink", wires: [["cyclic"]] },
];

const STOPS = [
  { payload: "stop" },
  { payload: " Stop\r\n" },
  { payload: Buffer.from("stop"), topic: "plant/halt" },
  { payload: "stop", topic: "State", command: "blink" },
  { command: "stop", topic: "State", payload: { event: "missing", message: "State", silentMs: 9 } },
  { command: "STOP", payload: { Speed: 9999 } },
];
const CHANGES = [
  ...["Cmd", "Command"].map((name) => ({ name })),
  ...[256, 384].map((id) => ({ id })),
  ...[1500, 3000].map((max) => ({ max })),
  ...[1, 0.5].map((factor) => ({ factor })),
  ...["Brake", "BrakeForce"].map((brake) => ({ brake })),
  ...[FIRST_VERSION.gears, ["Neutral", "Drive", "Park"], ["Neutral", "Drive"]].map((gears) => ({ gears })),
  ...[true, false].map((hasExtra) => ({ hasExtra })),
];
const values = fc.record(
  {
    Speed: fc.constantFrom(0, 1000, 2000, 5000),
    brake: fc.constantFrom(1, 100),
    Gear: fc.constantFrom("Park", "Drive"),
  },
  { requiredKeys: [] },
);
const role = fc.constantFrom(undefined, "cmd", "Aux");
const step = (kind, fields = {}) => fc.record({ kind: fc.constant(kind), ...fields });
const reload = step("reload", { change: fc.constantFrom(...CHANGES) });
const STEPS = fc.oneof(
  step("give", { values, spoilt: fc.constantFrom(false, false, false, true) }),
  step("encode", { values }),
  step("start", { role }),
  step("stop", { role, msg: fc.constantFrom(...STOPS) }),
  { arbitrary: reload, weight: 3 },
  step("deploy", {
    id: fc.constantFrom("bus", "db"),
    type: fc.constantFrom("nodes", "nodes", "flows", "full"),
    meanwhile: fc.shuffledSubarray(["stop", "start", { Speed: 1000 }]),
  }),
  step("loseDatabase", { stops: fc.boolean() }),
  step("outage", { stops: fc.boolean() }),
);

/** What the user has asked for, and what should come of it. It shares no code with the nodes. */
class Model {
  version = FIRST_VERSION;

  constructor(rig) {
    this.rig = rig;
    this.forget();
  }

  forget() {
    this.cyclic = {};
    this.kept = {};
    this.running = { cmd: true, Aux: true, Extra: true };
  }

  misfits(given) {
    const { max, gears, brake } = this.version;
    const fits = {
      Speed: (speed) => speed <= max,
      Gear: (gear) => gears.includes(gear),
      [brake]: () => true,
    };
    return Object.keys(given).filter((name) => !fits[name]?.(given[name]));
  }

  named({ brake, ...others }) {
    return brake === undefined ? { ...others } : { ...others, [this.version.brake]: brake };
  }

  /** A value for the brake replaces one that was given under its other name. */
  merged(given, fresh, dropsBrake = this.version.brake in fresh) {
    const isReplaced = (name) => dropsBrake && name.startsWith("Brake") && name !== this.version.brake;
    return { ...Object.fromEntries(Object.entries(given).filter(([name]) => !isReplaced(name))), ...fresh };
  }

  decoded(given) {
    return { name: this.version.name, Speed: 0, [this.version.brake]: 0, Gear: "Neutral", ...given };
  }

  expected() {
    const { running, version } = this;
    return [
      running.cmd && this.misfits(this.cyclic).length === 0 && this.decoded(this.cyclic),
      running.Aux && { name: "Aux", Lamp: 0 },
      running.Extra && version.hasExtra && { name: "Extra" },
    ].filter(Boolean);
  }

  set(isRunning, role) {
    for (const each of role ? [role] : Object.keys(this.running)) this.running[each] = isRunning;
  }

  topicOf(role) {
    return role === "cmd" ? this.version.name : role;
  }

  /** Each step returns how many errors it must cause. */
  give({ values, spoilt }) {
    const payload = this.named(values);
    this.rig.send("cyclic", { payload, ...(spoilt && { fault: "checksum" }) });
    if (spoilt || this.misfits(payload).length > 0) return 1;
    this.cyclic = this.merged(this.cyclic, payload);
    return 0;
  }

  async encode({ values }) {
    const payload = this.named(values);
    const kept = this.merged(this.kept, payload);
    this.rig.send("encode", { topic: this.version.name, payload });
    if (this.misfits(kept).length > 0) return 1;
    this.kept = kept;
    assert.deepEqual(this.rig.read((await this.rig.next("encoded")).payload), this.decoded(kept));
    return 0;
  }

  start({ role }) {
    this.rig.send("cyclic", { payload: "start", topic: this.topicOf(role) });
    const given = this.merged(this.cyclic, {}, role !== "Aux");
    if (role === "cmd" && this.misfits(given).length > 0) return 1;
    this.cyclic = given;
    this.set(true, role);
    return 0;
  }

  stop({ role, msg }) {
    this.rig.send("cyclic", role ? { payload: "stop", topic: this.topicOf(role) } : { ...msg });
    this.set(false, role);
    return !role && msg.payload.Speed ? 1 : 0;
  }

  faults() {
    return ["cyclic", "kept"].flatMap((node) => this.misfits(this[node]).map((name) => `${node} ${name}`));
  }

  async reload({ change }) {
    const before = this.faults();
    const { name } = this.version;
    this.version = { ...this.version, ...change };
    await this.rig.reload(this.version);
    this.rig.ear.frames.length = 0;
    // An error names its message, so a new name makes it news.
    return this.faults().filter((fault) => name !== this.version.name || !before.includes(fault)).length;
  }

  /** The messages of `meanwhile` are sent when the old node has closed and the new one is not there yet. */
  async deploy({ id, type, meanwhile }) {
    const payloads = type === "nodes" ? meanwhile : [];
    this.rig.events.once("flows:stopped", () => {
      this.rig.ear.frames.length = 0;
      for (const payload of payloads) this.rig.node("source").send({ payload });
    });
    await this.rig.change(id, {}, type);
    if (type === "full") this.forget();
    const obey = (payload) => {
      if (payload.Speed) this.cyclic = this.merged(this.cyclic, payload);
      else this.set(payload === "start");
      if (payload === "start") this.cyclic = this.merged(this.cyclic, {}, true);
    };
    // What comes before a stop is carried out at once, so the new node never sees a fault that it mends.
    const early = payloads.includes("stop") ? payloads.indexOf("stop") : payloads.length;
    payloads.slice(0, early).forEach(obey);
    const errors = this.faults().filter((fault) => id === "db" || fault.startsWith("cyclic")).length;
    payloads.slice(early).forEach(obey);
    return errors;
  }

  async loseDatabase({ stops }) {
    await this.rig.change("db", { files: [`${this.rig.file}.missing`] });
    assert.deepEqual(await this.rig.codes(), ["CAN_DBC_UNREADABLE"]);
    await this.rig.hears();
    if (stops) this.stop({ msg: STOPS[0] });
    await this.rig.change("db", { files: [this.rig.file] });
    return this.faults().length;
  }

  async outage({ stops }) {
    const { connection } = this.rig.node("bus");
    connection.interrupt(new CanError("CAN_BUS_UNAVAILABLE", "Unplugged"));
    if (stops) this.stop({ msg: STOPS[0] });
    await new Promise(setImmediate);
    // This time it ends the wait for the next attempt.
    connection.interrupt();
    await until(() => connection.state === "connected");
    return 1;
  }

  async run(step) {
    const { rig } = this;
    const before = this.expected();
    const assertFrames = (expected) => {
      for (const frame of rig.ear.frames.map((each) => rig.read(each)))
        assert.deepEqual(
          frame,
          expected.find(({ name }) => name === frame.name),
        );
    };
    assertFrames(before);
    rig.ear.frames.length = 0;
    const errors = await this[step.kind](step);
    await sleep(5);
    const expected = this.expected();
    await until(() => new Set(rig.ear.frames.map(({ id }) => id)).size >= expected.length, "each message");
    assertFrames(expected);
    const caught = await rig.caught();
    assert.equal(caught.length, errors, caught.map(({ message }) => message).join("\n"));
    assert.deepEqual(rig.got.encoded, []);
  }
}

describe("commands, reloads, deploys and outages in any order", () => {
  it("send nothing after a stop, and only what was last asked for", async function () {
    this.timeout(120000 * (process.env.CAN_FUZZ_SCALE ?? 1));
    const property = fc.asyncProperty(
      fc.array(STEPS, { minLength: 1, maxLength: 40, size: "max" }),
      async (steps) => {
        const model = new Model(await commandRig(NODES));
        try {
          for (const [index, each] of steps.entries())
            await model
              .run(each)
              .catch((error) => assert.fail(`Step ${index}, ${fc.stringify(each)}: ${error.stack}`));
        } finally {
          await closeRig();
        }
      },
    );
    // A failure can be a wait that times out, so shrinking it would take hours.
    await check(property, 30, { endOnFailure: true });
  });
});
