const fs = require("node:fs");
const { assert, tempFolder, until } = require("./helpers");
const { run, startProgram } = require("./programs");

// An emulated machine is many times slower.
process.env.CAN_TEST_PATIENCE_MS ??= "90000";

const ip = (...parameters) => run("ip", "link", ...parameters);
const socketsOn = (name) =>
  fs
    .readFileSync("/proc/net/can/rcvlist_all", "utf8")
    .split("\n")
    .filter((line) => line.trim().startsWith(`${name} `)).length;

/** It grows when a program begins to listen, by whatever protocol. */
const receiversInKernel = () =>
  Number(/(\d+) current receive list entries/.exec(fs.readFileSync("/proc/net/can/stats", "utf8"))[1]);

let candumps = 0;

/** candump, once it listens. Its default buffer holds 278 frames, which one burst can overrun. */
async function startCandump(name, filter = "0:0") {
  // A filter that only this candump has shows its socket among others that come and go.
  const mark = `cadd${String(++candumps).padStart(3, "0")}`;
  const program = startProgram(
    "candump",
    "-L",
    "-d",
    "-r",
    "16000000",
    `${name},${filter},1${mark}:1FFFFFFF`,
  );
  await until(() => {
    assert.equal(program.errors, "");
    return fs.readFileSync("/proc/net/can/rcvlist_fil", "utf8").includes(mark);
  }, "candump to listen");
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
    run(
      "tc",
      ...`qdisc replace dev ${TEST_LINK} root handle 1: tbf rate ${rate} burst 160 limit ${limit}`.split(" "),
    );
  // candump sees a frame on vcan when it is queued; this counts those that have left the queue.
  const transmitted = () => Number(fs.readFileSync(`/sys/class/net/${TEST_LINK}/statistics/tx_packets`));
  return { create, remove, throttle, transmitted };
}

const SLCAN_LINK = "slcantest";

/** A real CAN device of the kernel, on a pseudo-terminal whose other end plays the adapter. It takes root. */
function useSlcanLink() {
  const programs = [];
  let adapter, wire;
  const attribute = (name) => fs.readFileSync(`/sys/class/net/${SLCAN_LINK}/${name}`, "utf8").trim();
  const exists = () => fs.existsSync(`/sys/class/net/${SLCAN_LINK}`);
  beforeEach(async function () {
    if (process.getuid() !== 0) this.skip();
    const folder = tempFolder();
    const ends = [`${folder}/kernel`, (adapter = `${folder}/adapter`)];
    programs.push(startProgram("socat", ...ends.map((end) => `pty,rawer,link=${end}`)));
    await until(() => ends.every(fs.existsSync));
    wire = startProgram("cat", adapter);
    programs.push(wire, startProgram("slcand", "-F", fs.realpathSync(ends[0]), SLCAN_LINK));
    await until(exists, "slcand to make its interface");
    ip("set", SLCAN_LINK, "up", "type", "can", "bitrate", "500000");
  });
  afterEach(async () => {
    for (const program of programs.splice(0).reverse()) await program.stop();
    await until(() => !exists(), "the interface to go");
  });
  const write = (...lines) =>
    fs.writeFileSync(adapter, `${lines.join("\r")}\r`, {
      flag: fs.constants.O_WRONLY | fs.constants.O_NOCTTY,
    });
  return {
    attribute,
    write,
    /** The SLCAN lines of the frames that have reached the wire. */
    frames: () =>
      wire.output
        .split("\r")
        .slice(0, -1)
        .filter((line) => /^t/i.test(line)),
    async goOff() {
      write("sb256256");
      await until(() => attribute("carrier") === "0", "bus off");
    },
    restart: () => ["down", "up"].forEach((state) => ip("set", SLCAN_LINK, state)),
  };
}

module.exports = {
  receiversInKernel,
  SLCAN_LINK,
  socketsOn,
  useSlcanLink,
  ip,
  startCandump,
  TEST_LINK,
  useTestLink,
};
