/** `npm run bench` runs every benchmark, each in a process of its own; `npm run bench -- codec flow` runs those. */
const { spawnSync } = require("node:child_process");
const os = require("node:os");
const path = require("node:path");

const ALL = [
  "codec",
  "parse",
  "growth",
  "flow",
  "replay",
  "formats",
  "reassembly",
  "fleet",
  "engine",
  "soak",
];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : ALL;

console.log(`Node.js ${process.version}, ${os.availableParallelism()} × ${os.cpus()[0].model}`);
if (!process.env.CAN_CORPUS)
  console.log("CAN_CORPUS is not set, so the example database stands in for the public files.");
for (const name of chosen) {
  if (!ALL.includes(name)) throw new Error(`No benchmark "${name}"; there are ${ALL.join(", ")}`);
  console.log(`\n## ${name}\n`);
  const { status } = spawnSync(process.execPath, ["--expose-gc", path.join(__dirname, `${name}.js`)], {
    stdio: "inherit",
  });
  if (status !== 0) process.exitCode = 1;
}
