const fs = require("node:fs");
const { assert, sleep, until } = require("./helpers");
const { onTab } = require("./node-red");
const { childrenOf } = require("./processes");

/** What Node-RED holds once no flow is left. The test's own HTTP connections do not count. */
async function heldWhenEmpty(red, sockets) {
  await red.deploy(onTab([]));
  await sleep(3000);
  await red.resources();
  const resources = (await red.resources()).filter((name) => name !== "TCPSocketWrap").sort();
  const folder = `/proc/${red.child.pid}`;
  const connections = fs.readFileSync("/proc/net/tcp", "utf8");
  const inodeOf = (fd) => /socket:\[(\d+)/.exec(fs.readlinkSync(`${folder}/fd/${fd}`))?.[1];
  return {
    descriptors: fs.readdirSync(`${folder}/fd`).filter((fd) => !connections.includes(` ${inodeOf(fd)} `))
      .length,
    threads: fs.readdirSync(`${folder}/task`).length,
    resources,
    processes: childrenOf(red.child.pid),
    sockets: sockets(),
  };
}

/** Deploys an echo on each of `buses` in turn. They have the id "bus" and traffic, and `sockets` counts their users. */
async function assertNoLeaks(red, { buses, sockets, rounds }) {
  const deploy = (bus) =>
    red.deploy(
      onTab([
        bus,
        { id: "in", type: "can-in", bus: "bus", stateOutput: true, wires: [["out"], []] },
        { id: "out", type: "can-out", bus: "bus" },
      ]),
    );
  const echoes = () => {
    red.statuses = {};
    return red.until(() => red.statuses.out?.bus?.sent > 0, "an echo");
  };
  for (const bus of buses) await deploy(bus).then(echoes);
  const before = await heldWhenEmpty(red, sockets);
  // Most deploys meet an engine that is still starting, and every fifth one that is running.
  for (let round = 0; round < rounds; round++) {
    await deploy(buses[round % buses.length]);
    if (round % 5 === 0) await until(() => sockets() > 0);
    assert.equal(childrenOf(red.child.pid).length, 1);
  }
  await echoes();
  assert.deepEqual(await heldWhenEmpty(red, sockets), before);
  assert.deepEqual([before.processes, before.sockets], [[], 0]);
}

module.exports = { assertNoLeaks };
