const fs = require("node:fs");
const { createRequire } = require("node:module");
const path = require("node:path");
const { compileFunction } = require("node:vm");

/**
 * The scorecard's own checks of nodes, from the folder of the package node-red-dev, which does not export its parser.
 * They get an empty catalogue, in place of the library's.
 */
function loadScorecard(folder) {
  const file = path.join(folder, "src/libs/checknodes.js");
  const axios = { get: async () => ({ data: { modules: [] } }) };
  const ownRequire = createRequire(file);
  const load = Object.assign((name) => (name === "axios" ? axios : ownRequire(name)), ownRequire);
  const source = `var files, allnodes;\n${fs.readFileSync(file, "utf8")}\nreturn { checknodes, getNodeDefinitions };`;
  return compileFunction(source, ["require", "module"])(load, {});
}

module.exports = { loadScorecard };
