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
  process.on("message", () => {
    globalThis.gc();
    process.send({ resources: process.getActiveResourcesInfo() });
  });
  process.on("disconnect", () => process.exit());
};
