const { spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const path = require("node:path");
const { assert, ROOT, tempFile, until } = require("../support/helpers");
const { childrenOf, enginesOf, isAlive } = require("../support/processes");
const { startWire } = require("../support/wire");

const COMMAND = path.join(ROOT, "dist/cli/main.js");
const START_MS = 60000;
const DBC = `BO_ 1 Cmd: 1 Rig
 SG_ Lamp : 0|8@1+ (1,0) [0|9] "" Ecu
BA_DEF_ BO_ "GenMsgCycleTime" INT 0 10000;
BA_DEF_DEF_ "GenMsgCycleTime" 10;
`;
/** The ids of frames that the flow's Function node obeys. */
const LOOP = 2;
const GREET = 3;
const FUNCTION = `
  if (msg.payload.id === ${GREET}) node.warn("greeted");
  if (msg.payload.id === ${LOOP}) { node.warn("looping"); for (;;); }`;

/** It sends cyclically and records, and its one step never begins. */
function flowOn(wire) {
  return [
    { id: "bus", type: "can-bus", ...wire.settings },
    { id: "db", type: "can-dbc", source: "text", text: DBC },
    { id: "cyclic", type: "can-cyclic", bus: "bus", database: "db", ecu: "Rig", wires: [] },
    { id: "in", type: "can-in", bus: "bus", wires: [["record", "code"]] },
    { id: "record", type: "can-record", file: "run.asc", format: "asc", wires: [] },
    { id: "code", type: "function", func: FUNCTION, outputs: 0, wires: [] },
    {
      id: "step",
      type: "can-watch",
      mode: "expect",
      bus: "bus",
      database: "db",
      signal: "Lamp",
      value: "1",
      wires: [],
    },
  ].map((node) => ("wires" in node ? { ...node, x: 0, y: 0 } : node));
}

describe("the end of can-dbc test", () => {
  let wire;
  let processes;

  before(function () {
    if (process.platform !== "linux") this.skip();
  });

  beforeEach(async () => {
    wire = await startWire();
    processes = [];
  });

  afterEach(() => {
    for (const pid of processes.filter(isAlive)) process.kill(pid, "SIGKILL");
    wire.close();
  });

  async function launch(...options) {
    const file = tempFile("flow.json", JSON.stringify(flowOn(wire)));
    // In a group of its own, as a terminal would start it.
    const child = spawn(process.execPath, [COMMAND, "test", file, ...options], { detached: true });
    const run = { child, errors: "", exited: once(child, "exit"), folder: path.dirname(file) };
    child.stderr.on("data", (chunk) => (run.errors += chunk));
    processes.push(child.pid);
    run.nodeRed = await until(() => childrenOf(child.pid)[0], "Node-RED's process", START_MS);
    processes.push(run.nodeRed);
    return run;
  }

  /** Goes on until the Function node has answered the frame `id`. */
  async function runUntil(id, answer, ...options) {
    const run = await launch(...options);
    await until(() => wire.frames.length > 0, "cyclic frames", START_MS);
    processes.push(...enginesOf(run.nodeRed));
    await wire.send([id, "00"]);
    await until(() => run.errors.includes(answer), answer);
    return run;
  }

  async function everythingEnds() {
    await until(() => !processes.some(isAlive), "all processes to end", START_MS);
    await until(() => wire.clients() === 0, "the device to be closed");
  }

  it("leaves nothing running after SIGKILL while a Function node loops", async () => {
    const { child } = await runUntil(LOOP, "looping");
    assert.equal(processes.filter(isAlive).length, 3);
    child.kill("SIGKILL");
    await everythingEnds();
  });

  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    it(`kills a looping Node-RED at ${signal}, and says so`, async () => {
      const run = await runUntil(LOOP, "looping");
      run.child.kill(signal);
      await everythingEnds();
      const [code] = await run.exited;
      assert.equal(code, 2);
      await until(() => /Node-RED was stuck/.test(run.errors), "the remark on the kill");
    });
  }

  it("kills a looping Node-RED when the time is up, and says so", async () => {
    const run = await runUntil(LOOP, "looping", "--timeout", "15");
    await everythingEnds();
    const [code] = await run.exited;
    assert.equal(code, 1);
    await until(() => /Node-RED was stuck/.test(run.errors), "the remark on the kill");
  });

  const endings = {
    SIGKILL: ({ child }) => child.kill("SIGKILL"),
    SIGTERM: ({ child }) => child.kill("SIGTERM"),
    "Ctrl-C": ({ child }) => process.kill(-child.pid, "SIGINT"),
    "the closing of its terminal": ({ child }) => process.kill(-child.pid, "SIGHUP"),
  };
  for (const [title, end] of Object.entries(endings)) {
    it(`lets a Node-RED that is not stuck finish its recording at ${title}`, async () => {
      const run = await runUntil(GREET, "greeted");
      end(run);
      await everythingEnds();
      assert.match(fs.readFileSync(path.join(run.folder, "run.asc"), "utf8"), / Rx .*\nEnd TriggerBlock\n$/);
    });
  }

  it("leaves nothing running after SIGKILL before Node-RED has started", async () => {
    const run = await launch();
    run.child.kill("SIGKILL");
    const [, signal] = await run.exited;
    assert.equal(signal, "SIGKILL");
    await everythingEnds();
  });
});
