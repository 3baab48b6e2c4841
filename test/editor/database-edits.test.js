const { openEditor } = require("../support/editor");
const { assert, tempFile } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");

const NAMES = [
  "CAL_SAS11",
  "SAS11",
  "SAS11_Status",
  ...Array.from("ABCDEFGHIJKL", (letter) => `Other${letter}`),
];
const CAR = `VERSION ""
BU_: ECU
BO_ 16 Short: 3 ECU
 SG_ Page M : 0|8@1+ (1,0) [0|0] "" ECU
 SG_ Level : 16|8@1+ (1,0) [0|0] "" ECU
${NAMES.map((name, index) => `BO_ ${0x200 + index} ${name}: 8 ECU`).join("\n")}
`;
const UNREADABLE = 'VERSION ""\nBO_ x y\n';
const twoBuses = (message) =>
  `<NetworkDefinition xmlns="http://kayak.2codeornot2code.org/1.0">${["Body", "Drive"]
    .map((bus) => `<Bus name="${bus}"><Message id="0x1" name="${message}${bus}" length="1"/></Bus>`)
    .join("")}</NetworkDefinition>`;

const byte = (name, index, more) => ({
  name,
  startBit: index * 8,
  bitLength: 8,
  endian: "little",
  format: "unsigned",
  ...more,
});
const PAGED = {
  name: "Paged",
  id: 0x300,
  size: 8,
  signals: [
    byte("Mux", 0),
    byte("Mux2", 1),
    byte("OnFirst", 2, { multiplex: { Mux: [[1, 1]] } }),
    byte("OnSecond", 3, { multiplex: { Mux2: [[2, 2]] } }),
  ],
};
const PLAIN = { name: "Plain", id: 0x301, size: 8, signals: [byte("Charge", 0)] };

describe("editing a database, at 1024 px", () => {
  let red, editor, page;
  before(async () => {
    const text = (id, more) => ({ id, type: "can-dbc", source: "text", ...more });
    const additions = { messages: [PAGED, PLAIN] };
    const flow = onTab([
      text("car", { text: CAR }),
      text("short", { text: CAR }),
      text("labels", { additions }),
      text("renamed", { additions }),
      text("undone", { additions }),
      text("drawn", { additions: { messages: [{ ...PLAIN, signals: [] }] } }),
      text("unreadable", { text: UNREADABLE }),
      {
        id: "buses",
        type: "can-dbc",
        source: "file",
        files: [tempFile("a.kcd", twoBuses("A"))],
        bus: "Body",
      },
      { id: "encode", type: "can-encode", database: "car", message: "Short" },
      { id: "decode", type: "can-decode", database: "unreadable" },
    ]);
    red = await startNodeRed({ flow });
    ({ page } = editor = await openEditor(red, { viewport: { width: 1024, height: 768 } }));
  });
  after(() => Promise.all([editor?.close(), red?.stop()]));
  afterEach(async () => {
    if (await page.isVisible(".can-form")) {
      await page.locator("#node-dialog-cancel, #node-config-dialog-cancel").click();
      await page.waitForSelector(".red-ui-tray", { state: "detached" });
    }
    assert.deepEqual(editor.problems, []);
  });

  const field = (name, index = -1) => page.locator(`#can-own [data-field=${name}]`).nth(index);
  const press = (name) => page.getByRole("button", { name }).click();
  const signalNames = () =>
    page.locator(".can-own-signal [data-field=name]").evaluateAll((all) => all.map(({ value }) => value));

  async function savedMessages(id) {
    await editor.done();
    return (await editor.nodes()).find((node) => node.id === id).additions.messages;
  }

  async function search(select, text, key) {
    await select.click();
    await page.keyboard.type(text);
    await page.keyboard.press(key);
    return select.inputValue();
  }

  it("finds a message by its whole name or id first", async () => {
    await editor.open("encode");
    const select = page.locator("#node-input-message");
    await select.locator("option", { hasText: "OtherA" }).waitFor({ state: "attached" });
    assert.equal(await search(select, "sas11", "Enter"), "SAS11");
    assert.equal(await search(select, "0x10", "Enter"), "Short");
    assert.equal(await search(select, "sas", "Tab"), "SAS11");
  });

  it("lists a whole name first in the tree", async () => {
    await editor.open("car");
    await page.fill("#can-database .can-tree-search input", "SAS11");
    await page.locator("#can-database").getByText("OtherA").waitFor({ state: "detached" });
    const names = await page.locator(".can-tree-list .can-name").allTextContents();
    assert.deepEqual(names, ["SAS11", "SAS11_Status", "CAL_SAS11"]);
  });

  it("takes the type that was typed, and keeps the sign of hex numbers", async () => {
    await editor.open("labels");
    await field("message").selectOption({ label: "301 Plain" });
    assert.equal(await search(field("type"), "int16", "Enter"), "int16");
    await press("Range, labels, multiplexer and key");
    await field("labels").fill("1 = On, 0x1 = Off");
    await page.locator(".can-own-problem", { hasText: "each value once" }).waitFor();
    await field("labels").fill("-0x1 = Error, 0x1 = On, −2 = Low, 007 = Top");
    await field("offset").fill("-0x10");
    const [{ labels, offset }] = (await savedMessages("labels"))[1].signals;
    assert.deepEqual(
      { labels, offset },
      { labels: { "-1": "Error", 1: "On", "-2": "Low", 7: "Top" }, offset: -16 },
    );
  });

  it("keeps the length of a file's message, and says when a signal makes it longer", async () => {
    await editor.open("short");
    await press("Own signals");
    await press("Add a message");
    await page.keyboard.type("100");
    assert.equal(await field("size").inputValue(), "8");
    await page.keyboard.press("Backspace");
    await page.getByText("The file calls this message Short").waitFor();
    assert.equal(await field("size").inputValue(), "3");
    await press("Add a signal");
    assert.equal(await field("byte").inputValue(), "1");
    await press("Add a signal");
    const warning = page.getByText("In the file it has 3 bytes. It is now sent and expected with 4.");
    await warning.waitFor();
    await editor.screenshot("own-longer", ".red-ui-tray");
    await page.locator(".can-own-signal").last().getByLabel("Remove").click();
    await warning.waitFor({ state: "hidden" });
    assert.equal((await savedMessages("short"))[0].size, 3);
  });

  it("keeps signals with their multiplexer while its name passes through another's", async () => {
    await editor.open("renamed");
    await field("name", 1).press("End");
    await page.keyboard.press("Backspace");
    await field("unit", 1).click();
    await field("name", 1).fill("");
    await page.keyboard.type("MuxB");
    const [{ signals }] = await savedMessages("renamed");
    assert.deepEqual(
      { first: signals[2].multiplex, second: signals[3].multiplex },
      { first: { Mux: [[1, 1]] }, second: { MuxB: [[2, 2]] } },
    );
  });

  it("forgets pasted bytes when another message is chosen", async () => {
    await editor.open("undone");
    const pasted = page.getByLabel("Pasted frame");
    await pasted.fill("2A 00 00 00 00 00 00 00");
    await page.locator(".can-own-value", { hasText: "42" }).waitFor();
    await press("Add a signal");
    assert.notEqual(await pasted.inputValue(), "");
    await field("message").selectOption({ label: "301 Plain" });
    assert.equal(await pasted.inputValue(), "");
    await page.getByText("Deploy a bus, or paste a frame.").waitFor();
  });

  it("brings back removed signals and messages, each to its place", async () => {
    await editor.open("undone");
    await page.locator(".can-own-signal").nth(1).getByLabel("Remove").click();
    await press("Remove this message");
    await press("Remove this message");
    await press("Bring back Plain");
    await editor.screenshot("own-undo");
    const [form, tray] = await Promise.all(
      ["#can-dbc-form", ".red-ui-tray"].map((each) => page.locator(each).boundingBox()),
    );
    assert.ok(form.x >= tray.x && form.x + form.width <= tray.x + tray.width, "The dialog fits the window");
    await press("Bring back Paged");
    assert.deepEqual(await signalNames(), ["Mux", "OnFirst", "OnSecond"]);
    await press("Bring back Mux2");
    assert.equal(await page.getByRole("button", { name: "Bring back" }).count(), 0);
    assert.deepEqual(await savedMessages("undone"), [PAGED, PLAIN]);
  });

  it("draws a big-endian signal, and moves it", async () => {
    await editor.open("drawn");
    const cell = (bit) => page.locator(`.can-own-grid [data-bit="${bit}"]`);
    await page.getByLabel("Byte order of new signals").selectOption("big");
    await editor.drag(cell(3), cell(8));
    await editor.drag(cell(1), cell(19));
    await editor.screenshot("own-big-endian");
    const [{ startBit, bitLength, endian }] = (await savedMessages("drawn"))[0].signals;
    assert.deepEqual({ startBit, bitLength, endian }, { startBit: 21, bitLength: 12, endian: "big" });
  });

  it("does not take a database without messages for a good one", async () => {
    assert.equal((await red.status("decode", /^database is empty$/)).fill, "yellow");
    await editor.open("decode");
    await page.locator("#can-database-problem .can-error", { hasText: "has no messages" }).waitFor();
    await editor.done();
    await editor.open("unreadable");
    await page.locator("#can-database .can-error", { hasText: "has no messages" }).waitFor();
    await editor.screenshot("database-empty", ".red-ui-tray");
    await page.setInputFiles("#can-file-picker", tempFile("empty.dbc", ""));
    await page.getByText("empty.dbc is empty, so it was not taken.").waitFor();
  });

  it("asks for the bus again when the file is another", async () => {
    await editor.open("buses");
    const bus = page.locator("#node-config-input-bus");
    const shows = (name) => page.locator(".can-tree-list").getByText(name).waitFor();
    const path = page.locator(".can-path");
    const firstPath = await path.inputValue();
    await shows("ABody");
    await path.fill(tempFile("b.kcd", twoBuses("B")));
    assert.equal(await bus.inputValue(), "");
    await path.fill(firstPath);
    assert.equal(await bus.inputValue(), "Body");

    await page.selectOption("#node-config-input-source", "text");
    await page.setInputFiles("#can-file-picker", tempFile("c.kcd", twoBuses("C")));
    await page.locator("#can-database .can-error").waitFor();
    await bus.selectOption("Drive");
    await shows("CDrive");
    await page.setInputFiles("#can-file-picker", tempFile("c.kcd", twoBuses("Newer")));
    await shows("NewerDrive");
    await page.setInputFiles("#can-file-picker", tempFile("car.dbc", CAR));
    await shows("Short");
    await editor.done();
    assert.equal((await editor.nodes()).find(({ id }) => id === "buses").bus, "");
  });
});
