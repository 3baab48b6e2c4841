const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { assert, tempFile, tempFolder } = require("./helpers");

const ROOT = path.join(__dirname, "../..");

/** A Windows of its own under Wine, for a test that changes the registry or the system's folders. */
function winePrefix() {
  const folder = tempFolder();
  const env = {
    ...process.env,
    LC_ALL: "C.UTF-8",
    WINEPREFIX: folder,
    WINEDEBUG: "-all",
    WINEDLLOVERRIDES: "mscoree,mshtml=",
  };

  /** Runs a Windows program that must succeed, and gives what it printed. */
  function run(parameters, moreEnv) {
    // Node.js cannot open Unix pipes as its standard streams, but it can open files.
    const log = tempFile("output", "");
    const file = fs.openSync(log, "a");
    const options = { cwd: ROOT, env: { ...env, ...moreEnv }, stdio: ["ignore", file, file] };
    const { status } = spawnSync("wine", parameters, { ...options, timeout: 800_000 });
    fs.closeSync(file);
    const output = fs.readFileSync(log, "utf8");
    assert.equal(status, 0, output);
    return output;
  }

  run(["winecfg", "-v", "win10"]);
  return {
    run,
    /** Where this machine has a path of the drive C. */
    onDriveC: (...names) => path.join(folder, "drive_c", ...names),
    /** Ends the programs of this prefix, and of no other. */
    shutDown() {
      for (const option of ["--kill", "--wait"]) spawnSync("wineserver", [option], { env });
    },
  };
}

module.exports = { winePrefix };
