const { execFile, execFileSync } = require("node:child_process");
const path = require("node:path");
const { assert } = require("./helpers");

const ROOT = path.join(__dirname, "../..");

/** The launcher of Node.js for "windows", "arm64" or "armv7". The first call installs it. */
const nodeFor = (platform) =>
  execFileSync("bash", [path.join(ROOT, "scripts/node-for"), platform], { encoding: "utf8" }).trim();

/** What Windows calls a path of this machine. */
const windowsPath = (file) => `Z:${path.resolve(file).replaceAll("/", "\\")}`;

/** Runs a platform's Node.js in the repository, and resolves to its exit status and all that it printed. */
function runOn(platform, parameters, { cwd = ROOT, env = {} } = {}) {
  const options = { cwd, env: { ...process.env, ...env }, maxBuffer: 2 ** 28 };
  return new Promise((resolve) => {
    execFile(nodeFor(platform), parameters, options, (error, output, errors) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, output: output + errors }),
    );
  });
}

/** Runs a script that must succeed, and resolves to what it printed. */
async function scriptOn(platform, parameters, options) {
  const { status, output } = await runOn(platform, parameters, options);
  assert.equal(status, 0, output);
  return output;
}

/** Runs test files that must pass, named from the repository's root. Resolves to how many tests passed. */
async function mochaOn(platform, parameters, options) {
  const output = await scriptOn(
    platform,
    ["node_modules/mocha/bin/mocha.js", "--exit", ...parameters],
    options,
  );
  const passed = Number(/(\d+) passing/.exec(output)?.[1]);
  assert.ok(passed > 0, output);
  return passed;
}

module.exports = { mochaOn, nodeFor, runOn, scriptOn, windowsPath };
