const sax = require("sax");
const { load, textDatabase, unload, virtualBus } = require("../support/flow");
const { assert, sleep, toFrame, until, VEHICLE } = require("../support/helpers");

const step = (id, value, next, more) => ({
  id,
  type: "can-watch",
  ...{
    mode: "expect",
    bus: "bus",
    database: "db",
    name: id,
    signal: "Gear",
    value,
    timeout: value === "Drive" ? 10000 : 100,
  },
  wires: [next ? [next] : [], []],
  ...more,
});

function elementsOf(xml) {
  const parser = sax.parser(true);
  const elements = [];
  parser.onopentag = ({ name, attributes }) => elements.push({ tag: name, ...attributes });
  parser.onerror = assert.fail;
  parser.write(xml).close();
  return elements;
}

describe("can-report", () => {
  let feeding;
  afterEach(() => (clearInterval(feeding), unload()));

  /** The bus says "Drive" all the time. */
  async function start(steps, settings) {
    const flow = await load([
      textDatabase(VEHICLE),
      virtualBus("bus"),
      ...steps,
      { id: "r", type: "can-report", wires: [["summary"], ["junit"], ["page"]], ...settings },
    ]);
    await until(() => flow.node("db").live.current);
    feeding = setInterval(() => flow.node("bus").connection.receive(toFrame("110#00006000")), 5);
    flow.outcomes = async () => {
      const { passed, steps: results } = (await flow.next("summary")).payload;
      return [passed, ...results.map(({ name, outcome }) => `${name} ${outcome}`)];
    };
    return flow;
  }

  it("gives a report for each run, with no wire from the steps", async () => {
    const flow = await start([step("a", "Drive", "b"), step("b", "Drive", undefined, { name: "" })], {
      name: "Gears",
    });
    for (let run = 0; run < 2; run++) {
      flow.send("a", {});
      const { topic, payload } = await flow.next("summary");
      assert.deepEqual(
        [topic, payload.passed, payload.counts],
        ["Gears", true, { total: 2, passed: 2, failed: 0, errors: 0, notRun: 0 }],
      );
      assert.deepEqual(
        { ...payload.steps[1], elapsedMs: 0 },
        {
          name: "Gear == Drive",
          outcome: "passed",
          expected: "Motion/Gear == Drive",
          value: 3,
          label: "Drive",
          elapsedMs: 0,
        },
      );
    }
    await flow.status("r", /^2 of 2 passed$/);
  });

  it("does not take a step that never ran for a pass, in any of its forms", async () => {
    const flow = await start([step("a", "Drive", "b"), step("b", "Park", "c"), step("c", "Drive")], {
      timeout: 300,
    });
    flow.send("a", {});
    assert.deepEqual(await flow.outcomes(), [false, "a passed", "b failed", "c not run"]);
    const [suites, , ...cases] = elementsOf((await flow.next("junit")).payload);
    assert.deepEqual([suites.tests, suites.failures, suites.errors], ["3", "1", "1"]);
    assert.deepEqual(
      cases.map(({ name, message }) => name ?? message),
      [
        "a",
        "b",
        "Expected Motion/Gear == Park, but its last value was 3 (Drive)",
        "c",
        "This step never ran",
      ],
    );
    assert.match((await flow.next("page")).payload, /Failed: 1 of 3 steps passed.*not run/s);
  });

  it("counts steps that cannot be judged or set up, and names that no step has", async () => {
    const steps = [
      step("a", "Drive", undefined, { signal: "Gone" }),
      step("b", "Drive", undefined, { database: "" }),
      step("other", "Park"),
    ];
    const flow = await start(steps, { steps: ["a", "b", "typo"], timeout: 100 });
    for (const id of ["a", "b", "other"]) flow.send(id, {});
    assert.deepEqual(await flow.outcomes(), [false, "a error", "b not run", "typo not run"]);
  });

  it("fails a run with no steps, and one that was started and never began", async () => {
    const empty = await start([]);
    empty.send("r", { payload: "finish" });
    assert.deepEqual(
      [await empty.outcomes(), elementsOf((await empty.next("junit")).payload)[0].errors],
      [[false], "1"],
    );
    clearInterval(feeding);
    await unload();
    const flow = await start([step("a", "Drive")], { timeout: 50 });
    flow.send("r", { command: "start" });
    assert.deepEqual(await flow.outcomes(), [false, "a not run"]);
  });

  it("waits for “finish” if it is set to, lists each round of a step, and does not mind wires", async () => {
    const flow = await start([step("a", "Drive", "r")], { end: "message" });
    flow.send("a", {});
    await sleep(500);
    flow.send(
      "a",
      { expect: { value: "Park", timeout: 50 } },
      { expect: { value: "Neutral", timeout: 60000 } },
    );
    await flow.status("a", /failed/);
    flow.send("r", { payload: "Finish\n" }, { payload: "perhaps" });
    assert.deepEqual(await flow.outcomes(), [false, "a passed", "a failed", "a error"]);
    assert.deepEqual(
      (await flow.caught()).map(({ code }) => code),
      ["CAN_INVALID_COMMAND"],
    );
  });

  it("takes a name for the step on its own tab, and looks further only if there is none", async () => {
    const elsewhere = (id, name) => step(id, "Drive", undefined, { name, z: "second", x: 0, y: 0 });
    const steps = [
      { id: "second", type: "tab", z: "" },
      step("a", "Drive"),
      elsewhere("twin", "a"),
      elsewhere("b", "b"),
    ];
    const flow = await start(steps, { steps: ["a", "b"], timeout: 5000 });
    flow.send("a", {});
    await flow.status("a", /passed/);
    flow.send("b", {});
    assert.deepEqual(await flow.outcomes(), [true, "a passed", "b passed"]);
  });

  it("waits after a failure for a step that can still begin, and not for one that is cut off", async () => {
    const steps = [step("a", "Park", "b"), step("b", "Drive"), step("late", "Drive")];
    const flow = await start(steps, { timeout: 600_000 });
    flow.send("a", {});
    await flow.status("a", /failed/);
    await sleep(2300);
    flow.send("late", {});
    assert.deepEqual(await flow.outcomes(), [false, "a failed", "late passed", "b not run"]);
  });

  it("leaves no step green from the run before", async () => {
    const flow = await start([step("a", "Drive", "b"), step("b", "Drive"), step("apart", "Drive")], {
      end: "message",
    });
    for (const id of ["a", "apart"]) flow.send(id, {});
    for (const id of ["b", "apart"]) await flow.status(id, /^passed/);
    flow.send("a", { expect: { value: "Park", timeout: 50 } });
    await flow.status("b", /^not run$/);
    flow.send("r", { payload: "start" });
    await flow.status("apart", /^not run$/);
  });

  it("keeps users' text as text", async () => {
    const name = `<script>"&'\u0001\ud800 ]]>`;
    const flow = await start([step("a", "Drive", undefined, { name })], { name });
    flow.send("a", {});
    assert.equal(elementsOf((await flow.next("junit")).payload)[2].name, `<script>"&'\ufffd\ufffd ]]>`);
    assert.doesNotMatch((await flow.next("page")).payload, /<script/);
  });
});
