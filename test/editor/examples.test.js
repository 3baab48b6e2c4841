const fs = require("node:fs");
const { openEditor } = require("../support/editor");
const { assert, exampleFlow, EXAMPLES, ROOT, sleep, tempFolder, until } = require("../support/helpers");
const { startNodeRed } = require("../support/node-red");
const { run } = require("../support/programs");

/** What is left for the flow on a screen of 1366 by 768. */
const CANVAS = { width: 860, height: 630 };

describe("the examples in the editor, with FlowFuse Dashboard", () => {
  let red, editor, page;
  before(async function () {
    this.timeout(600000);
    const userDir = tempFolder();
    run(
      "npm",
      "install",
      "--prefix",
      userDir,
      "--prefer-offline",
      "--ignore-scripts",
      "--no-audit",
      "@flowfuse/node-red-dashboard@1.31.0",
    );
    fs.symlinkSync(ROOT, `${userDir}/node_modules/node-red-contrib-can-dbc`, "junction");
    red = await startNodeRed({ userDir, flow: exampleFlow("Dashboard") });
    ({ page } = editor = await openEditor(red));
  });
  after(() => Promise.all([editor?.close(), red?.stop()]));

  it("move a gauge and a chart with a slider, on one connection", async () => {
    const dashboard = await page.context().browser().newPage();
    let sockets = 0;
    dashboard.on("websocket", () => sockets++);
    await dashboard.goto(`${red.url}/dashboard/can`);
    await dashboard.locator(".v-slider-thumb").focus();
    await dashboard.keyboard.press("End");
    await dashboard.locator(".nrdb-ui-gauge-value", { hasText: "250" }).waitFor();
    const picture = () =>
      dashboard
        .locator(".nrdb-ui-chart canvas")
        .first()
        .evaluate((canvas) => canvas.toDataURL());
    const pictures = new Set();
    await until(async () => pictures.add(await picture()).size > 10, "the chart to move");
    await sleep(3000);
    await dashboard.screenshot({ path: `${ROOT}/screenshots/dashboard.png` });
    assert.deepEqual([sockets, red.debug("errors")], [1, []]);
    await dashboard.close();
  });

  it("give a chart numbers from a new decode node", async () => {
    const decoder = await editor.drop("can-decode", 300, 420);
    const chart = (await editor.nodes()).find(({ type }) => type === "ui-chart").id;
    await editor.wire(decoder, chart);
    const { output, frame } = (await editor.nodes()).find(({ id }) => id === decoder);
    assert.deepEqual([output, frame], ["signal", "text"]);
    await page.evaluate((id) => RED.nodes.remove(id), decoder);
  });

  for (const title of EXAMPLES) {
    it(`${title} says what to do, fits the screen, and is untangled`, async () => {
      const flow = exampleFlow(title);
      if (title !== "Dashboard") await page.evaluate((nodes) => void RED.nodes.import(nodes), flow);
      await page.evaluate((id) => RED.workspaces.show(id), flow[0].id);
      await sleep(500);
      await editor.screenshot(`example-${title}`, "#red-ui-workspace");
      const { boxes, crossed } = await page.evaluate((z) => {
        const all = RED.nodes.filterNodes({ z }).map(({ id, name, type, x, y, w, h, valid }) => ({
          id,
          name: name || type,
          type,
          valid,
          left: x - w / 2,
          right: x + w / 2,
          top: y - h / 2,
          bottom: y + h / 2,
        }));
        const pointsOf = (path) =>
          Array.from({ length: 40 }, (_, step) => path.getPointAtLength((path.getTotalLength() * step) / 39));
        const points = [
          ...document.querySelectorAll(".red-ui-flow-link-line:not(.red-ui-flow-link-link)"),
        ].flatMap(pointsOf);
        return {
          boxes: all,
          crossed: all.filter((box) =>
            points.some(({ x, y }) => x > box.left + 2 && x < box.right - 2 && y > box.top && y < box.bottom),
          ),
        };
      }, flow[0].id);
      const named = (list) => list.map(({ name }) => name);
      const meet = (a, b) =>
        a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
      const boxOf = (id) => boxes.find((box) => box.id === id);
      assert.deepEqual(
        {
          invalid: named(boxes.filter(({ valid }) => !valid)),
          outside: named(
            boxes.filter(
              ({ left, right, bottom }) => left < 0 || right > CANVAS.width || bottom > CANVAS.height,
            ),
          ),
          overlapping: named(boxes.filter((a) => boxes.some((b) => meet(a, b)))),
          crossed: named(crossed),
          backwards: named(
            flow.filter(({ id, wires = [] }) => wires.flat().some((to) => boxOf(to).left < boxOf(id).right)),
          ),
        },
        { invalid: [], outside: [], overlapping: [], crossed: [], backwards: [] },
      );
      assert.ok(
        boxes.some(({ type, name, top }) => type === "comment" && top < 40 && /deploy|press/i.test(name)),
      );
    });
  }

  it("name each of their buses and databases differently", () => {
    const configs = EXAMPLES.flatMap(exampleFlow).filter(({ type }) =>
      ["can-bus", "can-dbc", "mqtt-broker"].includes(type),
    );
    const names = configs.map(({ type, name }) => name && `${type} ${name}`);
    assert.deepEqual(
      names.filter((name, index) => !name || names.indexOf(name) < index),
      [],
    );
  });
});
