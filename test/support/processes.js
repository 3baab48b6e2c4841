const fs = require("node:fs");

function read(pid, name) {
  try {
    return fs.readFileSync(`/proc/${pid}/${name}`, "utf8");
  } catch {
    return "";
  }
}

/** The fields of /proc/PID/stat from the state on. */
const statOf = (pid) => read(pid, "stat").split(") ").at(-1).split(" ");

function answersSignals(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** One that has ended but was not collected does not count. */
const isAlive = (pid) =>
  process.platform === "linux" ? !["", "Z", "X"].includes(statOf(pid)[0]) : answersSignals(pid);

const childrenOf = (parent) =>
  fs
    .readdirSync("/proc")
    .filter((pid) => /^\d+$/.test(pid) && Number(statOf(pid)[1]) === parent)
    .map(Number);

const enginesOf = (parent) =>
  childrenOf(parent).filter((pid) => read(pid, "cmdline").includes("engine/process/main.js"));

/** Holds this process's event loop. */
const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

/** Runs `action` while a process of ours gets no processor time, as on a busy machine. */
function whileHeld(pid, action) {
  process.kill(pid, "SIGSTOP");
  try {
    return action();
  } finally {
    process.kill(pid, "SIGCONT");
  }
}

/** For a test that looks into /proc, or sends a signal that Windows does not have. */
const itOnLinux = (title, test) => (process.platform === "linux" ? it : it.skip)(title, test);

module.exports = { itOnLinux, whileHeld, block, childrenOf, enginesOf, isAlive, readProcess: read, statOf };
