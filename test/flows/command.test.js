const { spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const path = require("node:path");
const { assert, exampleFlow, ROOT, tempFile, tempFolder, until, VEHICLE } = require("../support/helpers");

const COMMAND = path.join(ROOT, require(`${ROOT}/package.json`).bin["can-dbc"]);

function start(...parameters) {
  const child = spawn(process.execPath, [COMMAND, ...parameters]);
  const run = { child, output: "", errors: "" };
  child.stdout.on("data", (chunk) => (run.output += chunk));
  child.stderr.on("data", (chunk) => (run.errors += chunk));
  run.ended = once(child, "close").then(([code]) => Object.assign(run, { code }));
  return run;
}

/** "A whole test", with `change` applied to each node. A busy machine gets time for its steps. */
function wholeTest(change = (node) => node) {
  const patient = (node) => (node.type === "can-watch" ? { ...node, timeout: 5000 } : node);
  return tempFile("flow.json", JSON.stringify(exampleFlow("A whole test").map(patient).flatMap(change)));
}

async function test(file, ...more) {
  const junit = path.join(tempFolder(), "new/result.xml");
  const run = await start("test", file, "--junit", junit, ...more).ended;
  return {
    ...run,
    junit: fs.readFileSync(junit, "utf8"),
    verdicts: run.output.match(/^[A-Z ]{8}/gm)?.map((word) => word.trim()),
  };
}

describe("the can-dbc command", () => {
  const withoutReport = (node) => (node.type === "can-report" ? [] : node);

  it("runs the three steps of “A whole test”, and leaves nothing in the flow's folder", async () => {
    const file = wholeTest();
    const page = path.join(tempFolder(), "page.html");
    const { code, output, errors, junit } = await test(file, "--html", page);
    assert.equal(
      output.replace(/ \(\d+ ms\)/g, ""),
      "PASSED  The high beam comes on\nPASSED  The lamps draw 9 A\nPASSED  The lamps go out\n\nPassed: 3 of 3 steps passed.\n",
    );
    assert.deepEqual([code, errors, fs.readdirSync(path.dirname(file))], [0, "", ["flow.json"]]);
    assert.match(junit, /name="A whole test" tests="3" failures="0" errors="0"/);
    assert.match(fs.readFileSync(page, "utf8"), /The lamps draw 9 A/);
  });

  it("needs no report node or tab, and finds files beside the flow", async () => {
    const file = wholeTest((node) => {
      if (node.type === "can-dbc") return { id: node.id, type: node.type, files: ["beside.dbc"] };
      return node.type === "tab" ? [] : withoutReport(node);
    });
    fs.writeFileSync(path.join(path.dirname(file), "beside.dbc"), VEHICLE);
    assert.equal((await test(file)).code, 0);
  });

  it("exits with 1 when a step fails, and shows the step that then never ran", async () => {
    const { code, verdicts, junit } = await test(
      wholeTest((node) => (node.value === "9" ? { ...node, value: "15", timeout: 300 } : node)),
    );
    assert.deepEqual([code, verdicts], [1, ["PASSED", "FAILED", "NOT RUN"]]);
    assert.match(junit, /failures="1" errors="1"/);
  });

  it("exits with 1 for a flow without steps", async () => {
    const { code, output } = await test(wholeTest((node) => (node.type === "can-watch" ? [] : node)));
    assert.deepEqual([code, /has no steps/.test(output)], [1, true]);
  });

  it("keeps to its time limit when the flow hangs and no step runs", async () => {
    const hang = ({ id, z }) => ({ id, z, type: "function", func: "for (;;);", wires: [] });
    const { code, verdicts, errors } = await test(
      wholeTest((node) => (node.name === "switch on" ? hang(node) : node)),
      "--timeout",
      "10",
    );
    assert.deepEqual(
      [code, verdicts, /did not end within 10 s/.test(errors)],
      [1, Array(3).fill("NOT RUN"), true],
    );
  });

  it("exits with 2, and a report that says why, when it cannot run the flow", async () => {
    for (const [file, cause] of [
      [path.join(tempFolder(), "gone.json"), /Cannot read the flow/],
      [tempFile("a.json", "{}"), /is no flow/],
      [
        wholeTest((node) => (node.type === "change" ? { ...node, type: "no-such-node" } : node)),
        /missing: no-such-node/,
      ],
    ]) {
      const { code, errors, junit } = await test(file);
      assert.deepEqual([code, cause.test(errors), cause.test(junit)], [2, true, true], errors);
    }
  });

  it("explains itself", async () => {
    const runs = await Promise.all(
      [[], ["test"], ["test", "a", "--timeout", "soon"], ["test", "a", "--what"], ["--help"]].map(
        (each) => start(...each).ended,
      ),
    );
    assert.deepEqual(
      runs.map(({ code }) => code),
      [2, 2, 2, 2, 0],
    );
    assert.ok(runs.every(({ output, errors }) => /Usage: can-dbc test/.test(output + errors)));
  });

  // On Windows, one program cannot send another a Ctrl-C.
  for (const signal of process.platform === "win32" ? ["SIGKILL"] : ["SIGINT", "SIGKILL"]) {
    it(`stops the flow after ${signal}`, async () => {
      const run = start(
        "test",
        wholeTest((node) => (node.value === "9" ? { ...node, value: "15", timeout: 600000 } : node)),
      );
      await until(() => run.output.includes("PASSED"), "the first step", 60000);
      run.child.kill(signal);
      // The flow's process holds the same pipes, so they close only when it has gone too.
      assert.equal((await run.ended).code, signal === "SIGINT" ? 2 : null);
    });
  }
});
