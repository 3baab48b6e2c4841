const fs = require("node:fs");
const { block } = require("./processes");

/** Creates the file, and holds the event loop for as long as it exists. */
function stall(file) {
  fs.writeFileSync(file, "");
  while (fs.existsSync(file)) block(20);
}

/** Runs inside the Node-RED under test, from its settings file, and tells the test what Debug nodes receive. */
module.exports = (RED) => {
  // A hook slows every message down, so benchmarks do without.
  if (!process.env.CAN_NO_HOOK) {
    RED.hooks.add("onReceive", ({ msg, destination: { node } }) => {
      if (node.type === "debug") process.send({ debug: node.name, msg });
    });
  }
  RED.events.on("node-status", ({ id, status }) => process.send({ id, status }));
  RED.events.on("flows:started", () => process.send({ started: true }));
  process.on("message", ({ stallWhile }) => {
    if (stallWhile) return stall(stallWhile);
    globalThis.gc();
    process.send({ resources: process.getActiveResourcesInfo() });
  });
  process.on("disconnect", () => process.exit());
};
