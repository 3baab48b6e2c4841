const fs = require("node:fs");
const path = require("node:path");
const { load, unload } = require("../support/flow");
const { assert, tempFile, until, VEHICLE } = require("../support/helpers");

const DOUBLED = VEHICLE.replace("(0.01,0) [0|250]", "(0.02,0) [0|500]");

async function start(content, settings) {
  const file = tempFile("car.dbc", content ?? "");
  if (content === undefined) fs.rmSync(file);
  const database = { id: "db", type: "can-dbc", source: "file", files: ["car.dbc"], ...settings };
  const flow = await load([database, { id: "n", type: "can-decode", database: "db", wires: [["out"], []] }], {
    userDir: path.dirname(file),
  });
  const speed = async () => {
    flow.send("n", { payload: "110#13880000" });
    return (await flow.next("out")).payload.Speed;
  };
  return { flow, file, speed };
}

describe("can-dbc", () => {
  afterEach(unload);

  it("reads paths from the user directory, and loses no frame while it loads", async () => {
    const { flow } = await start(VEHICLE);
    assert.equal(flow.node("db").live.current, undefined);
    for (let value = 0; value < 200; value++)
      flow.send("n", { payload: { id: 0x100, data: [value * 4, value >> 6].map((byte) => byte & 0xff) } });
    assert.deepEqual(
      (await flow.take("out", 200)).map(({ payload }) => payload.EngineSpeed),
      [...Array(200).keys()],
    );
  });

  it("fails messages while its file is missing, and starts when it appears", async () => {
    const { flow, file, speed } = await start();
    flow.send("n", { payload: "110#" });
    const { code, message } = await flow.error();
    assert.deepEqual(
      [code, message.includes(`${file}: there is no such file`)],
      ["CAN_DBC_UNREADABLE", true],
    );
    await flow.status("n", /cannot read DBC/);
    fs.writeFileSync(file, VEHICLE);
    await flow.status("n", /5 messages/);
    assert.equal(await speed(), 50);
  });

  it("logs warnings once, summarised, with file and line", async () => {
    const { flow, speed } = await start(`${'CM_ 1 "x";\n'.repeat(30)}${VEHICLE}`);
    await speed();
    await speed();
    assert.equal(flow.logged("db").length, 1);
    assert.match(flow.logged("db")[0], /30 warnings:\n.*car\.dbc:1: CM_[^]*20 more/);
  });

  it("reloads a file that is replaced", async () => {
    const { file, speed } = await start(VEHICLE);
    assert.equal(await speed(), 50);
    fs.writeFileSync(`${file}.new`, DOUBLED);
    fs.renameSync(`${file}.new`, file);
    await until(async () => (await speed()) === 100);
  });

  const damage = {
    emptied: (file) => fs.writeFileSync(file, ""),
    deleted: (file) => fs.rmSync(file),
    "cut inside a statement": (file) =>
      fs.writeFileSync(file, DOUBLED.slice(0, DOUBLED.indexOf("[0|500]") + 3)),
    "changed and cut at a line's end": (file) =>
      fs.writeFileSync(file, DOUBLED.slice(0, DOUBLED.indexOf("BO_ 768"))),
    "given a broken signal": (file) => fs.writeFileSync(file, VEHICLE.replace("(0.01,0)", "(0,02,0)")),
  };
  for (const [what, spoil] of Object.entries(damage)) {
    it(`keeps the last good version of a file that is ${what}, until it is whole again`, async () => {
      const { flow, file, speed } = await start(VEHICLE);
      await speed();
      spoil(file);
      await flow.status("n", /using last good DBC/);
      assert.equal(await speed(), 50);
      assert.match(flow.logged("db").at(-1), /car\.dbc.*last good version/);
      fs.writeFileSync(file, DOUBLED);
      await flow.status("n", /5 messages/);
      assert.equal(await speed(), 100);
    });
  }
});
