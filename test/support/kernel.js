const fs = require("node:fs");
const { assert, until } = require("./helpers");
const { run, startProgram } = require("./programs");

// An emulated machine is many times slower.
process.env.CAN_TEST_PATIENCE_MS ??= "90000";

const ip = (...parameters) => run("ip", "link", ...parameters);
const socketsOn = (name) =>
  fs
    .readFileSync("/proc/net/can/rcvlist_all", "utf8")
    .split("\n")
    .filter((line) => line.trim().startsWith(`${name} `)).length;

/** candump, once it listens. Its default buffer holds 278 frames, which one burst can overrun. */
async function startCandump(name) {
  const before = socketsOn(name);
  const program = startProgram("candump", "-L", "-d", "-r", "16000000", name);
  await until(() => socketsOn(name) > before, "candump to listen");
  function frames() {
    assert.equal(/^DROPCOUNT.*/m.exec(program.output)?.[0], undefined, "candump itself lost frames");
    return program.lines().map((line) => line.split(" ")[2]);
  }
  return Object.assign(program, { frames });
}

/** Tests that change or flood an interface use one of their own, which takes root. */
const TEST_LINK = "vcantest";

function useTestLink() {
  const create = (mtu = "72") => ip("add", TEST_LINK, "mtu", mtu, "up", "type", "vcan");
  const remove = () => fs.existsSync(`/sys/class/net/${TEST_LINK}`) && ip("delete", TEST_LINK);
  beforeEach(function () {
    if (process.getuid() !== 0) this.skip();
    create();
  });
  afterEach(remove);
  const throttle = (rate, limit) =>
    run("tc", ...`qdisc add dev ${TEST_LINK} root tbf rate ${rate} burst 160 limit ${limit}`.split(" "));
  // candump sees a frame on vcan when it is queued; this counts those that have left the queue.
  const transmitted = () => Number(fs.readFileSync(`/sys/class/net/${TEST_LINK}/statistics/tx_packets`));
  return { create, remove, throttle, transmitted };
}

module.exports = { ip, startCandump, TEST_LINK, useTestLink };
