const fs = require("node:fs");

/** Node types for tests in a real Node-RED. */
module.exports = (RED) => {
  /** It takes as long to close as its file exists, and so holds a deploy between the old nodes and the new. */
  RED.nodes.registerType("slow", function (definition) {
    const { file } = definition;
    RED.nodes.createNode(this, definition);
    this.on("close", (done) => {
      if (fs.existsSync(file)) fs.writeFileSync(file, "closing");
      const look = () => (fs.existsSync(file) ? setTimeout(look, 5) : done());
      look();
    });
  });

  /** For each message, it sends how many have come in this turn of the event loop. */
  RED.nodes.registerType("turn-counter", function (definition) {
    let count = 0;
    RED.nodes.createNode(this, definition);
    this.on("input", () => {
      if (count++ === 0) setImmediate(() => (count = 0));
      this.send({ payload: count });
    });
  });
};
