const fs = require("node:fs");
const path = require("node:path");
const { commandDbc, cyclic } = require("../support/command-rig");
const { load, textDatabase, unload } = require("../support/flow");
const { assert, tempFolder, until } = require("../support/helpers");
const { startProgram, stopPrograms } = require("../support/programs");

describe("an adapter that is unplugged", () => {
  afterEach(() => unload().then(stopPrograms));

  it("reaches the Catch node once from each node, each time", async () => {
    const channel = path.join(tempFolder(), "tty");
    // It takes what it is sent, and never answers.
    const plugIn = async () => {
      const socat = startProgram("socat", "-u", `pty,rawer,link=${channel}`, "/dev/null");
      await until(() => fs.existsSync(channel));
      return socat;
    };
    let socat = await plugIn();
    const flow = await load([
      { id: "bus", type: "can-bus", driver: "slcan", channel },
      textDatabase(commandDbc()),
      cyclic(),
      { id: "in", type: "can-in", bus: "bus" },
      { id: "watch", type: "can-watch", bus: "bus", database: "db" },
    ]);
    const { connection } = flow.node("bus");
    for (let round = 0; round < 2; round++) {
      const { sent } = connection.report();
      await until(() => connection.state === "connected" && connection.report().sent > sent + 5);
      await socat.stop();
      await until(() => /Cannot open/.test(connection.error?.message), "the second cause of the outage");
      assert.deepEqual(
        (await flow.caught()).map(({ source, code }) => `${source.id} ${code}`).sort(),
        ["cyclic", "in", "watch"].map((id) => `${id} CAN_BUS_UNAVAILABLE`),
      );
      socat = await plugIn();
    }
  });
});
