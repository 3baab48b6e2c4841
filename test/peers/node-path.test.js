const fs = require("node:fs");
const path = require("node:path");
const { assert, tempFolder } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");
const { vendorBus } = require("../support/vendor-bus");

/** Another Node.js, which notes the script of each of its runs. Its path is no shell command. */
function otherNodeJs() {
  const file = path.join(tempFolder(), "node; $(x) 32");
  const runs = path.join(tempFolder(), "runs");
  fs.writeFileSync(runs, "");
  fs.writeFileSync(file, `#!/bin/sh\necho "$@" >> "${runs}"\nexec "${process.execPath}" "$@"\n`, {
    mode: 0o755,
  });
  return { file, runs: () => fs.readFileSync(runs, "utf8").match(/[\w-]+\.js/g) ?? [] };
}

describe("another Node.js for the engine", () => {
  it("comes from the node, else from the settings file, and never from a message or a request", async () => {
    const usual = otherNodeJs();
    const own = otherNodeJs();
    const foreign = otherNodeJs();
    const device = vendorBus("pcan");
    const red = await startNodeRed({
      settings: { canBusNodePath: usual.file },
      env: { LD_LIBRARY_PATH: device.folder },
      flow: onTab([
        { id: "a", type: "can-bus", driver: "pcan" },
        { id: "b", type: "can-bus", driver: "pcan", nodePath: own.file },
        { id: "c", type: "can-bus", driver: "pcan", nodePath: `${own.file}.gone` },
        { id: "go", type: "inject", wires: [["out"]] },
        { id: "out", type: "can-out", bus: "a" },
        { id: "in", type: "can-in", bus: "b", wires: [["frames"]] },
        { id: "broken", type: "can-in", bus: "c" },
        { id: "frames", type: "debug", name: "frames", complete: "true" },
      ]),
    });
    await Promise.all(["in", "out"].map((id) => red.status(id, /connected/)));
    await red.inject("go", { payload: "123#01", nodePath: foreign.file });
    assert.equal((await red.take("frames"))[0].payload.id, 0x123);
    const reply = await red.post("can-dbc/channels", { driver: "pcan", nodePath: foreign.file });
    assert.equal((await reply.json()).channels[0].channel, "PCAN_USBBUS1");
    assert.deepEqual(
      [usual.runs(), own.runs(), foreign.runs()],
      [["main.js", "list-channels.js"], ["main.js"], []],
    );
    const { bus } = await red.status("broken", /bus unavailable/);
    assert.match(bus.error.message, /could not be started.*ENOENT.*\.gone is Node.js 20 or later/);
    await red.stop();
  });
});
