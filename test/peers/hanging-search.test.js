const { spawn } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { assert, ROOT, tempFolder, until } = require("../support/helpers");
const { childrenOf, isAlive } = require("../support/processes");
const { compile } = require("../support/programs");

const FIND_CHANNELS = path.join(ROOT, "dist/src/engine/client/find-channels");

describe("the search for adapters", () => {
  it("does not outlive a Node-RED that is killed while the library hangs", async () => {
    const folder = tempFolder();
    const mark = path.join(folder, "hanging");
    fs.copyFileSync(compile("gcc", "hanging-library.c", "-shared"), path.join(folder, "libpcanbasic.so"));
    const asker = spawn(
      process.execPath,
      ["-e", 'require(process.argv[1]).findChannels("pcan")', FIND_CHANNELS],
      {
        env: { ...process.env, LD_LIBRARY_PATH: folder, HANGING_MARK: mark },
        stdio: "ignore",
      },
    );
    await until(() => fs.existsSync(mark), "the library to hang");
    const [search] = childrenOf(asker.pid);
    try {
      assert.ok(isAlive(search));
      asker.kill("SIGKILL");
      await until(() => !isAlive(search), "the search to end");
    } finally {
      if (isAlive(search)) process.kill(search, "SIGKILL");
    }
  });
});
