const fs = require("node:fs");
const path = require("node:path");
const { chromium } = require("playwright-core");
const { ROOT } = require("./helpers");

function findChromium() {
  const onPath = process.env.PATH.split(path.delimiter).flatMap((folder) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => path.join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? onPath.find(fs.existsSync);
  if (!found) throw new Error("Install Chromium, or set CHROMIUM to its path");
  return found;
}

/** The editor of a running Node-RED. `problems` collects console errors and exceptions. */
async function openEditor(red, { login } = {}) {
  const browser = await chromium.launch({ executablePath: findChromium() });
  const page = await browser.newPage({ viewport: { width: 1400, height: 1000 }, locale: "en-US" });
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
