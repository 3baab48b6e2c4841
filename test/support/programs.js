const { execFileSync, spawn } = require("node:child_process");
const { once } = require("node:events");
const path = require("node:path");
const { assert, tempFolder, until } = require("./helpers");

/** Debian's, which has the python3-* packages whatever else is on the PATH. */
const PYTHON = "/usr/bin/python3";

const running = new Set();

/** Starts a program and collects its output. `stopPrograms` ends it. */
function startProgram(command, ...parameters) {
  const child = spawn(command, parameters, { stdio: ["ignore", "pipe", "pipe"] });
  const program = {
    output: "",
    errors: "",
    exited: once(child, "close"),
    lines: () => program.output.split("\n").slice(0, -1),
    prints: (pattern) =>
      until(() => pattern.test(program.output + program.errors), `${command} to print ${pattern}`),
    stop() {
      program.thaw();
      return child.kill() && program.exited;
    },
    freeze: () => child.kill("SIGSTOP"),
    thaw: () => child.kill("SIGCONT"),
  };
  child.stdout.on("data", (chunk) => (program.output += chunk));
  child.stderr.on("data", (chunk) => (program.errors += chunk));
  running.add(program);
  return program;
}

async function stopPrograms() {
  await Promise.all([...running].map((program) => program.stop()));
  running.clear();
}

const run = (command, ...parameters) =>
  execFileSync(command, parameters, { encoding: "utf8", maxBuffer: 2 ** 28 });
const programSource = (name) => path.join(__dirname, "../peers/programs", name);

/** python-can on a bus. It sends each frame back with the next higher id. */
async function pythonCan(options) {
  const python = startProgram(PYTHON, programSource("python-can-peer.py"), JSON.stringify(options));
  await python.prints(/connected/).catch((error) => assert.fail(`${error.message}: ${python.errors}`));
  return python;
}

const built = new Map();

function compile(compiler, name, ...flags) {
  const key = [name, ...flags].join();
  if (!built.has(key)) {
    const output = path.join(tempFolder(), flags.includes("-shared") ? "library.so" : "program");
    run(compiler, programSource(name), "-fPIC", "-o", output, ...flags);
    built.set(key, output);
  }
  return built.get(key);
}

const qtPeer = () =>
  compile(
    "g++",
    "qt-peer.cpp",
    "-std=c++17",
    ...run("pkg-config", "--cflags", "--libs", "Qt6SerialBus").trim().split(/\s+/),
  );

module.exports = { compile, programSource, PYTHON, pythonCan, qtPeer, run, startProgram, stopPrograms };
