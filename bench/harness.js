const fs = require("node:fs");
const path = require("node:path");
const { tempFolder } = require("../test/support/helpers");
const { onTab, startNodeRed } = require("../test/support/node-red");

/** A real Node-RED that also has the nodes of nodes.js. */
module.exports = (nodes) => {
  const nodesDir = tempFolder();
  fs.writeFileSync(
    path.join(nodesDir, "bench.js"),
    `module.exports = require(${JSON.stringify(require.resolve("./nodes"))});`,
  );
  fs.writeFileSync(path.join(nodesDir, "bench.html"), "");
  const flow = onTab(nodes).map((node) => (node.type === "debug" ? { ...node, type: "bench-report" } : node));
  return startNodeRed({ flow, settings: { nodesDir }, env: { CAN_NO_HOOK: "1" } });
};
