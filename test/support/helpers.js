const assert = require("node:assert/strict");
const fs = require("node:fs");
const net = require("node:net");
const os = require("node:os");
const path = require("node:path");
const { setTimeout: sleep } = require("node:timers/promises");

const ROOT = path.join(__dirname, "../..");
const library = require(ROOT);
const { CanError, formatFrame, FrameProcessor, parseDbc } = library;

/** Waits until `check` gives something truthy, and returns that. */
async function until(
  check,
  what = String(check),
  timeoutMs = Number(process.env.CAN_TEST_PATIENCE_MS ?? 15000),
) {
  const start = performance.now();
  const waited = () => performance.now() - start;
  // A long wait means a slow machine, whose time the checks should not take.
  for (; waited() < timeoutMs; await sleep(Math.min(50, 5 + waited() / 50))) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`Timed out waiting for ${what}`);
}

const folders = [];
process.on("exit", () => folders.forEach((folder) => fs.rmSync(folder, { recursive: true, force: true })));

function tempFolder() {
  folders.push(fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "can-test-"))));
  return folders.at(-1);
}

function tempFile(name, content) {
  const file = path.join(tempFolder(), name);
  fs.writeFileSync(file, content);
  return file;
}

function freePort() {
  return new Promise((resolve) => {
    const server = net.createServer().listen(0, "127.0.0.1", () => {
      const { port } = server.address();
      server.close(() => resolve(port));
    });
  });
}

/** For `assert.throws` and `assert.rejects`. */
function canError(code, pattern = /./) {
  return (error) => {
    assert.ok(error instanceof CanError, error?.stack);
    assert.equal(error.code, code, error.message);
    assert.match(error.message, pattern);
    return true;
  };
}

/** The folder of other projects' test files, if CAN_CORPUS names it; they are not part of this project. */
function corpus(...parts) {
  return process.env.CAN_CORPUS ? path.resolve(process.env.CAN_CORPUS, ...parts) : undefined;
}

/** Output of the real Qt or CANpie classes, which lies beside the corpus. */
function referenceVectors(name) {
  return corpus() && JSON.parse(fs.readFileSync(corpus("../reference", `${name}-vectors.json`), "utf8"));
}

const exampleFile = (name) => path.join(ROOT, "examples", name);
const exampleFlow = (title) => JSON.parse(fs.readFileSync(exampleFile(`${title}.json`), "utf8"));
const EXAMPLES = fs
  .readdirSync(exampleFile(""))
  .filter((name) => name.endsWith(".json"))
  .map((name) => name.slice(0, -5));
const VEHICLE = fs.readFileSync(exampleFile("vehicle.dbc"), "utf8");

module.exports = {
  ...library,
  EXAMPLES,
  ROOT,
  VEHICLE,
  assert,
  canError,
  corpus,
  exampleFile,
  exampleFlow,
  freePort,
  referenceVectors,
  sleep,
  tempFile,
  tempFolder,
  until,
  candump: (frame) => formatFrame(frame, "candump"),
  internal: (name) => require(path.join(ROOT, "dist/src", name)),
  processorOf: (dbc, options) => new FrameProcessor(parseDbc(dbc), options),
};
