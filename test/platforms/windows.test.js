const { assert } = require("../support/helpers");
const { scriptOn } = require("../support/platforms");

describe("on Windows, under Wine", () => {
  it("runs the Node.js of Windows", async () => {
    assert.match(await scriptOn("windows", ["--print", "process.platform"]), /^win32/);
  });
});
