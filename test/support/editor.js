const fs = require("node:fs");
const path = require("node:path");
const { chromium } = require("playwright-core");
const { ROOT, until } = require("./helpers");

function findChromium() {
  const onPath = process.env.PATH.split(path.delimiter).flatMap((folder) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => path.join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? onPath.find(fs.existsSync);
  if (!found) throw new Error("Install Chromium, or set CHROMIUM to its path");
  return found;
}

/** The editor of a running Node-RED. `problems` collects console errors and exceptions. */
async function openEditor(red, { login, viewport = { width: 1366, height: 768 } } = {}) {
  const browser = await chromium.launch({ executablePath: findChromium() });
  const page = await browser.newPage({ viewport, locale: "en-US" });
  page.setDefaultTimeout(15000);
  // Only Node-RED 5 has the setting, so between the two versions the screenshots show both themes.
  await page.addInitScript(() => localStorage.setItem("view-dark-theme", "dark"));
  await page.goto(`${red.url}/`);
  if (login) {
    await page.fill("#node-dialog-login-username", login);
    await page.fill("#node-dialog-login-password", "password");
    await page.click("#node-dialog-login-submit");
  }
  const problems = [];
  page.on(
    "console",
    (message) => message.type() === "error" && problems.push(`${message.text()} ${message.location().url}`),
  );
  page.on("pageerror", (error) => problems.push(error.stack));
  await page.waitForSelector('.red-ui-palette-node[data-palette-type="can-in"]', { state: "attached" });
  await page.waitForSelector("#red-ui-loading-progress", { state: "hidden" });

  /** Dialogs slide, and ignore clicks meanwhile. */
  const settle = async (selector, state = "visible") => {
    await page.waitForSelector(selector, { state });
    await page.waitForTimeout(500);
  };
  const editor = {
    page,
    problems,
    settle,
    close: () => browser.close(),
    /** The nodes as they would be deployed. */
    nodes: () => page.evaluate(() => RED.nodes.createCompleteNodeSet()),
    async load(nodes) {
      await page.evaluate((flow) => RED.view.importNodes(flow, { touchImport: true }), nodes);
    },
    /** Drags a node from the palette to this place in the flow, and gives its id. */
    async drop(type, x, y) {
      const before = new Set((await editor.nodes()).map(({ id }) => id));
      const source = page.locator(`.red-ui-palette-node[data-palette-type="${type}"]`);
      await source.scrollIntoViewIfNeeded();
      const chart = await page.locator("#red-ui-workspace-chart").boundingBox();
      await editor.drag(source, { x: chart.x + x, y: chart.y + y });
      return (
        await until(async () =>
          (await editor.nodes()).find((node) => node.type === type && !before.has(node.id)),
        )
      ).id;
    },
    /** Each end is a locator or a point. */
    async drag(...ends) {
      const middleOf = ({ x, y, width, height }) => ({ x: x + width / 2, y: y + height / 2 });
      const [from, to] = await Promise.all(
        ends.map(async (end) => (end.boundingBox ? middleOf(await end.boundingBox()) : end)),
      );
      await page.mouse.move(from.x, from.y);
      await page.mouse.down();
      await page.mouse.move(to.x, to.y, { steps: 8 });
      await page.mouse.up();
    },
    shape: (id) => page.locator(`.red-ui-flow-node-group[id="${id}"]`),
    async wire(from, to) {
      const port = (id, side) =>
        editor.shape(id).locator(`.red-ui-flow-port-${side} .red-ui-flow-port`).first();
      await editor.drag(port(from, "output"), port(to, "input"));
      await until(
        async () => (await editor.nodes()).find(({ id }) => id === from).wires[0].includes(to),
        "the wire",
      );
    },
    async open(id) {
      await page.evaluate((nodeId) => {
        const node = RED.nodes.node(nodeId);
        if (node._def.category === "config") RED.editor.editConfig("", node.type, nodeId);
        else RED.editor.edit(node);
      }, id);
      await settle(".can-form");
    },
    async done() {
      const form = await page.locator(".can-form").last().getAttribute("id");
      await page.locator("#node-dialog-ok, #node-config-dialog-ok").last().click();
      await settle(`#${form}`, "detached");
    },
    async deploy() {
      const starts = red.starts;
      await page.click("#red-ui-header-button-deploy");
      await red.until(() => red.starts > starts, "the deploy");
    },
    problemsOf: (id) => page.evaluate((nodeId) => RED.nodes.node(nodeId).validationErrors?.join() ?? "", id),
    showMonitor: () => page.evaluate(() => RED.sidebar.show("can-monitor")),
    /** Into screenshots/, for people to look at. */
    screenshot: (name, selector) =>
      (selector ? page.locator(selector).last() : page).screenshot({
        path: path.join(ROOT, "screenshots", `${name}.png`),
      }),
  };
  return editor;
}

module.exports = { openEditor };
