const fs = require("node:fs");
const path = require("node:path");
const { assert, sleep, tempFile, VEHICLE } = require("../support/helpers");
const { logIn, onTab, secured, startNodeRed } = require("../support/node-red");

describe("the admin routes, with adminAuth and another httpAdminRoot", () => {
  const file = tempFile("car.dbc", VEHICLE);
  const byPath = (files) => ({ database: { settings: { source: "file", files } } });
  let red, tokens;
  before(async () => {
    const nodes = [
      { id: "bus", type: "can-bus" },
      { id: "db", type: "can-dbc", files: [file] },
      { id: "cyclic", type: "can-cyclic", bus: "bus", database: "db", ecu: "Engine" },
    ];
    red = await startNodeRed({ flow: onTab(nodes), settings: secured() });
    tokens = await logIn(red);
    await red.status("cyclic", /sending|skipped/);
  });
  after(() => red?.stop());

  const ask = async (route, body, user = "writer") =>
    (await red.post(`can-dbc/${route}`, body, tokens[user])).json();
  const statuses = (route, body) =>
    Promise.all(
      [undefined, "reader", "writer"].map(
        async (user) => (await red.post(`can-dbc/${route}`, body, tokens[user])).status,
      ),
    );

  it("need a token", async () => {
    for (const route of ["describe", "decode", "encode", "check", "export", "channels", "monitor"])
      assert.deepEqual(await statuses(route, {}), [401, 200, 200], route);
  });

  it("need write permission to name a path, however it is put", async () => {
    const bodies = [
      byPath([file]),
      byPath(file),
      { database: { id: "db", settings: { files: [file] } } },
      { database: { settings: { source: ["text"], files: [file] } } },
    ];
    for (const route of ["describe", "decode", "encode", "check", "export"])
      for (const body of bodies) assert.deepEqual(await statuses(route, body), [401, 401, 200]);
    assert.equal((await ask("describe", byPath([file]))).messages.length, 5);
  });

  it("let a reader use a deployed database, or text", async () => {
    const { values } = await ask("decode", { database: { id: "db" }, frame: "200#02" }, "reader");
    assert.deepEqual(values[0], { name: "Headlights", value: 2, label: "High beam", outOfRange: false });
    const body = {
      database: { settings: { source: "text", text: VEHICLE } },
      message: "LightCommand",
      settings: { values: { Brightness: 2 } },
    };
    assert.equal((await ask("encode", body, "reader")).frame, "200#04");
  });

  it("never echo a file that is no database", async () => {
    const contents = [
      "SECRET=1\n",
      '{ "SECRET": "SECRET" }',
      '{ "a": SECRET }',
      '{ "messages": [{ "SECRET": 1 }] }',
      '{ "messages": [], "SECRET": 1 }',
      "<SECRET>",
      "VERSION SECRET\nFILTER SECRET",
      "BS_:\nSECRET here",
    ];
    for (const content of contents) {
      const secret = path.join(red.userDir, "private");
      fs.writeFileSync(secret, content);
      assert.doesNotMatch(JSON.stringify(await ask("describe", byPath(["private"]))), /SECRET/);
    }
  });

  it("answer a malformed request with an error", async () => {
    for (const [route, body] of [
      ["describe", []],
      ["describe", { database: 5 }],
      ["describe", { database: { id: "bus" } }],
      ["channels", { driver: "__proto__" }],
      ["monitor", { bus: "db" }],
      ["check", { nodes: [{ type: "constructor" }] }],
      ["export", { database: { settings: { source: "text", additions: { messages: [7] } } } }],
    ]) {
      assert.match((await ask(route, body)).error.code, /^CAN_/);
    }
  });

  it("monitor a bus only while they are asked", async () => {
    const motion = async () =>
      (await ask("monitor", { bus: "bus", database: "db", expanded: ["110"] }, "reader")).rows.find(
        ({ id }) => id === "110",
      );
    const row = await red.until(async () => (await motion())?.count > 25 && motion());
    assert.deepEqual(
      [row.name, row.marks, row.data, row.values[0].unit, row.rate > 0],
      ["Motion", ["tx"], "00000000", "km/h", true],
    );
    await sleep(3000);
    assert.equal(await motion(), undefined);
  });
});
