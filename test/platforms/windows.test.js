const { execFile } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { promisify } = require("node:util");
const { assert, ROOT, tempFolder } = require("../support/helpers");
const { mochaOn, nodeFor, windowsPath } = require("../support/platforms");

const PATIENCE_MS = 280000;
// Left in, the settings of the npm that runs this test would point the inner one at this checkout.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_/i.test(name)));
const npm = (cwd, ...parameters) =>
  promisify(execFile)("npm", [...parameters, "--ignore-scripts"], { cwd, env });

/** Gives a user directory with the packed package, and the native packages for Windows. */
async function installTarball() {
  const folder = tempFolder();
  await npm(ROOT, "pack", "--pack-destination", folder);
  const tarball = path.join(folder, fs.readdirSync(folder)[0]);
  const userDir = path.join(folder, "Prüfstand 試験");
  fs.mkdirSync(userDir);
  fs.writeFileSync(path.join(userDir, "package.json"), "{}");
  await npm(userDir, "install", "--prefer-offline", "--no-audit", "--os=win32", "--cpu=x64", tarball);
  return userDir;
}

const mocha = (parameters, variables) =>
  mochaOn("windows", ["--timeout", String(2 * PATIENCE_MS), ...parameters], {
    env: { CAN_TEST_PATIENCE_MS: String(PATIENCE_MS), ...variables },
  });

/** Those of `npm run test:unit`, without the few that fill a process's heap, which take long. */
const LIBRARY = [
  ...[
    "--require",
    "test/support/quick.js",
    "--recursive",
    "test/src",
    "--ignore",
    "test/src/{bus,engine}/**",
  ],
  ...["--invert", "--fgrep", "a smaller one still loads"],
];

/** Each is the least number of tests that must pass, and what runs them. */
const RUNS = {
  "the library's tests pass": [900, () => mocha(LIBRARY)],
  "the engine keeps its promises": [7, () => mocha(["test/src/engine/promises.test.js"])],
  "a flow works from the packed tarball": [
    7,
    async () =>
      mocha(["test/platforms/on-windows/whole-flow.js"], {
        CAN_USER_DIR: windowsPath(await installTarball()),
      }),
  ],
};

describe("on Windows, under Wine", () => {
  const results = {};

  // Side by side, since they wait a lot.
  before(() => {
    nodeFor("windows");
    for (const [title, [, run]] of Object.entries(RUNS)) results[title] = run().catch((error) => error);
  });
  after(() => Promise.all(Object.values(results)));

  for (const [title, [least]] of Object.entries(RUNS)) {
    it(title, async () => {
      const passed = await results[title];
      if (passed instanceof Error) throw passed;
      assert.ok(passed >= least, `Only ${passed} tests ran`);
    });
  }
});
