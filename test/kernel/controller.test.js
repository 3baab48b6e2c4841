const { closeBuses, counting, openBus } = require("../support/bus");
const { assert, canError, internal, sleep, until } = require("../support/helpers");
const { useSlcanLink, SLCAN_LINK } = require("../support/kernel");
const { run } = require("../support/programs");

for (const binding of ["package", "direct"]) {
  describe(`a controller on the kernel's slcan device (${binding})`, () => {
    afterEach(closeBuses);
    const link = useSlcanLink();
    const open = (more) =>
      openBus({ driver: "socketcan", channel: SLCAN_LINK, binding, maxAge: 30000, ...more });
    const reaches = (bus, state) =>
      until(() => bus.connection.report().controller === state, `the state ${state}`);

    it("fails every frame during bus off, and sends none of them later", async () => {
      const bus = await open({ maxAge: 2000 });
      await link.goOff();
      await Promise.all(
        counting(20).map((text) =>
          assert.rejects(bus.send(text), canError("CAN_BUS_UNAVAILABLE", /Bus off/)),
        ),
      );
      const { controller, sent, unsent } = bus.connection.report();
      assert.deepEqual([controller, sent, unsent], ["bus-off", 0, 20]);
      link.restart();
      await until(() => bus.connection.state === "connected" && !bus.connection.error);
      await until(() =>
        bus.send("7FF#").then(
          () => true,
          () => false,
        ),
      );
      await until(() => link.frames().length > 0);
      assert.deepEqual(link.frames(), ["t7FF0"]);
    });

    it("says so when it is opened during bus off, and sends what waited after the restart", async () => {
      await link.goOff();
      const bus = await open();
      assert.equal(bus.connection.report().controller, "bus-off");
      const sending = bus.send("001#", "002#");
      // slcan loops this back to local sockets, though it never reaches the wire.
      run("cansend", SLCAN_LINK, "666#");
      await sleep(500);
      assert.deepEqual([bus.connection.report().controller, bus.connection.report().sent], ["bus-off", 0]);
      link.restart();
      await sending;
      await until(() => link.frames().length === 2);
      assert.deepEqual([link.frames(), bus.connection.report().controller], [["t0010", "t0020"], "active"]);
    });

    it("counts the controller's overruns as dropped, from when it was opened", async () => {
      link.write("e1o");
      await until(() => link.attribute("statistics/rx_over_errors") === "1");
      const bus = await open();
      link.write("e1o", "e1O", "e1o", "e1o", "t1230");
      await bus.takeFrames(5);
      await until(() => bus.connection.report().dropped >= 3);
      await sleep(500);
      const { dropped, countsDrops } = bus.connection.report();
      assert.deepEqual([dropped, countsDrops], [3, binding === "direct"]);
    });

    it("follows the kernel's state, also where no error frame tells of the recovery", async () => {
      link.write("sp000130");
      await until(() => /ERROR-PASSIVE/.test(run("ip", "-details", "link", "show", SLCAN_LINK)));
      const bus = await open();
      assert.equal(bus.connection.report().controller, "passive");
      link.write("sa000000");
      await reaches(bus, "active");
      // What mcp251x leaves a socket with: the last error frame says passive, and the kernel says active.
      const states = [];
      bus.connection.on("state", () => states.push(bus.connection.report().controller));
      run("cansend", SLCAN_LINK, "20000004#0020000000000000");
      await until(() => states.length === 2);
      assert.deepEqual(states, ["passive", "active"]);
    });
  });
}

describe("asking the kernel for a controller's state", () => {
  const link = useSlcanLink();
  const { askController } = internal("bus/drivers/socketcan/netlink");

  it("gives what ip gives, and nothing for an interface that has no controller", async () => {
    const lines = {
      "ERROR-WARNING": "sw000100",
      "ERROR-PASSIVE": "sp000130",
      "ERROR-ACTIVE": "sa000000",
      "BUS-OFF": "sb256256",
    };
    const states = [];
    for (const [name, line] of Object.entries(lines)) {
      link.write(line);
      await until(() => run("ip", "-details", "link", "show", SLCAN_LINK).includes(name));
      states.push(askController(SLCAN_LINK));
    }
    assert.deepEqual(states, ["warning", "passive", "active", "bus-off"]);
    assert.deepEqual(["vcan0", "lo", "nosuchcan"].map(askController), [undefined, undefined, undefined]);
  });
});
