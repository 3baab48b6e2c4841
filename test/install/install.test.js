const { execFileSync, spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const path = require("node:path");
const { assert, exampleFlow, freePort, ROOT, tempFolder, until } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");
const { loadScorecard } = require("../support/scorecard");

const manifest = require("../../package.json");

const TYPES = Object.keys(manifest["node-red"].nodes);
// Left in, the settings of the npm that runs this test would point the inner one at this checkout.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_/i.test(name)));
const runIn = (cwd, command, ...parameters) =>
  execFileSync(command, parameters, { cwd, env, encoding: "utf8", stdio: "pipe" });

/** What git would commit of this working tree, as a repository of its own. */
function snapshot() {
  const folder = tempFolder();
  const files = runIn(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split(
    "\0",
  );
  for (const file of files.filter((each) => each && fs.existsSync(path.join(ROOT, each))))
    fs.cpSync(path.join(ROOT, file), path.join(folder, file));
  runIn(folder, "git", "init");
  runIn(folder, "git", "add", ".");
  runIn(
    folder,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.invalid",
    "commit",
    "-m",
    "Snapshot",
  );
  return folder;
}

/** Gives a new user directory with the package in it. */
function install(...parameters) {
  const userDir = tempFolder();
  fs.writeFileSync(path.join(userDir, "package.json"), "{}");
  runIn(userDir, "npm", "install", "--prefer-offline", ...parameters);
  return userDir;
}

/** Buses that need each native package, on devices that are not there. */
const NATIVE_BUSES = {
  auto: { driver: "socketcan", channel: "nosuchcan" },
  koffi: { driver: "socketcan", channel: "nosuchcan", binding: "direct" },
  socketcan: { driver: "socketcan", channel: "nosuchcan", binding: "package" },
  serialport: { driver: "slcan", channel: "/dev/nosuchport" },
};

/** Why each of those cannot be opened, by its name. A Node-RED that has loaded one of the packages fails. */
async function busErrors(userDir) {
  const nodes = Object.entries(NATIVE_BUSES).flatMap(([id, settings]) => [
    { id: `${id} bus`, type: "can-bus", ...settings },
    { id, type: "can-in", bus: `${id} bus` },
  ]);
  const red = await startNodeRed({ userDir, flow: onTab(nodes) });
  try {
    const errors = {};
    for (const id of Object.keys(NATIVE_BUSES)) {
      const isOwn = ({ error }) => error.source.id === id;
      const { error } = await red.until(() => red.debug("errors").find(isOwn), `an error of ${id}`, 120000);
      errors[id] = error;
    }
    for (const driver of ["slcan", "pcan"]) await (await red.post("can-dbc/channels", { driver })).text();
    const mapped = fs.readFileSync(`/proc/${red.child.pid}/maps`, "utf8").split("\n");
    assert.deepEqual(
      mapped.filter((line) => line.includes(userDir)),
      [],
    );
    return errors;
  } finally {
    await red.stop();
  }
}

/** Those that fail for more than their device. */
const lackingDriver = (errors) =>
  Object.keys(errors).filter((name) => errors[name].code !== "CAN_BUS_UNAVAILABLE");

function adviceIn({ message }) {
  const advice = /Run "(?<command>.+?)" in (?<folder>.+), and restart Node-RED/.exec(message);
  return advice?.groups ?? assert.fail(message);
}

/** Does what an error says. */
function follow(error) {
  const { command, folder } = adviceIn(error);
  runIn(folder, "sh", "-c", command);
}

describe("installing", () => {
  let checkout, tarball, withDrivers;
  before(() => {
    checkout = snapshot();
    runIn(checkout, "npm", "install", "--prefer-offline");
    const folder = tempFolder();
    runIn(checkout, "npm", "pack", "--pack-destination", folder);
    tarball = path.join(folder, fs.readdirSync(folder)[0]);
    withDrivers = install(tarball);
  });

  it("npm install && npm start runs the demo on loopback, in a fresh checkout", async () => {
    const port = await freePort();
    const demo = spawn("npm", ["start"], { cwd: checkout, env: { ...env, PORT: port }, detached: true });
    let log = "";
    demo.stdout.on("data", (chunk) => (log += chunk));
    try {
      await until(() => log.includes("Started flows"), "the demo to start", 120000);
      assert.ok(log.includes(`http://127.0.0.1:${port}/`));
      const flow = exampleFlow("Vehicle demo");
      const body = JSON.stringify({
        bus: flow.find(({ name }) => name === "gateway").id,
        database: flow.find(({ type }) => type === "can-dbc").id,
      });
      const monitor = async () =>
        (
          await fetch(`http://127.0.0.1:${port}/can-dbc/monitor`, {
            method: "POST",
            headers: { "content-type": "application/json" },
            body,
          })
        ).json();
      await until(async () => (await monitor()).rows.some(({ name }) => name === "Motion"));

      // What the palette does to install a node.
      const other = tempFolder();
      fs.writeFileSync(path.join(other, "package.json"), '{ "name": "other-node", "version": "1.0.0" }');
      runIn(path.join(checkout, ".demo"), "npm", "install", "--offline", "--no-audit", "--save", other);
      const example = await fetch(`http://127.0.0.1:${port}/library/examples/flows/${manifest.name}/J1939`);
      assert.match(await example.text(), /can-decode/);
    } finally {
      process.kill(-demo.pid, "SIGINT");
      await once(demo, "close");
    }
  });

  it("packs nothing stray, and keeps to six dependencies", () => {
    const wanted =
      /^package\/(?:package\.json|README\.md|LICENSE|docs\/[\w-]+\.md|docs\/images\/[\w-]+\.png|schema\/.*\.json|examples\/.*\.(?:json|dbc|log)|dist\/(?:src|nodes|cli)\/.*\.(?:js|d\.ts|html|json|svg))$/;
    assert.deepEqual(
      runIn(ROOT, "tar", "tzf", tarball)
        .trim()
        .split("\n")
        .filter((file) => !wanted.test(file)),
      [],
    );
    assert.ok(Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }).length <= 6);
  });

  it("packs every picture of the manual", () => {
    const picturesIn = (folder) => fs.readdirSync(path.join(folder, "docs/images"));
    assert.deepEqual(picturesIn(path.join(withDrivers, "node_modules", manifest.name)), picturesIn(ROOT));
  });

  it("has definitions that the scorecard of the Node-RED library can read, and an example of each node", async () => {
    // Of its hundreds of dependencies, its parser needs two.
    const tools = install("acorn@8", "acorn-walk@8");
    runIn(tools, "tar", "xzf", runIn(tools, "npm", "pack", "--silent", "node-red-dev@0.1.6").trim());
    const { checknodes, getNodeDefinitions } = loadScorecard(path.join(tools, "package"));
    const folder = path.join(withDrivers, "node_modules", manifest.name);
    const htmlFiles = Object.values(manifest["node-red"].nodes).map((file) => file.replace(/js$/, "html"));
    const read = Object.assign({}, ...htmlFiles.map((file) => getNodeDefinitions(path.join(folder, file))));
    assert.deepEqual(Object.keys(read), TYPES);
    const { defaults, ...looks } = read["can-in"];
    assert.deepEqual(looks, { category: "CAN", color: "#9ec9d8", icon: "can-in.svg", inputs: 0, outputs: 1 });
    assert.ok("filters" in defaults);

    const warnings = [];
    const card = await checknodes(
      folder,
      { log() {}, warn: (text) => warnings.push(text), error: assert.fail },
      {},
    );
    assert.deepEqual(warnings, []);
    assert.deepEqual(
      card.N02.nodes,
      TYPES.filter((type) => read[type].category !== "config"),
    );
  });

  it("without the optional packages, each driver names the command that mends it", async () => {
    const userDir = install("--omit=optional", tarball);
    // Each command has to work against these settings too.
    fs.writeFileSync(
      path.join(userDir, ".npmrc"),
      "omit=optional\nignore-scripts=true\nprefer-offline=true\n",
    );
    const errors = await busErrors(userDir);
    assert.deepEqual(lackingDriver(errors), Object.keys(NATIVE_BUSES));
    assert.deepEqual(adviceIn(errors.auto), adviceIn(errors.koffi));
    follow(errors.serialport);
    follow(errors.socketcan);
    assert.deepEqual(lackingDriver(await busErrors(userDir)), ["koffi"]);
    follow(errors.koffi);
    assert.deepEqual(lackingDriver(await busErrors(userDir)), []);
  });

  it("without install scripts, only the socketcan package is lacking, and names the command that compiles it", async () => {
    const userDir = install("--ignore-scripts", tarball);
    const errors = await busErrors(userDir);
    assert.deepEqual(lackingDriver(errors), ["socketcan"]);
    assert.match(errors.socketcan.message, /is not compiled\. npm 12/);
    follow(errors.socketcan);
    assert.deepEqual(lackingDriver(await busErrors(userDir)), []);

    // As after an update of Node.js: the default binding turns to koffi.
    fs.writeFileSync(path.join(userDir, "node_modules/socketcan/build/Release/can.node"), "");
    assert.deepEqual(lackingDriver(await busErrors(userDir)), ["socketcan"]);
  });

  it("does the main job from the tarball on a real kernel, also through full deploys", () => {
    const userDir = withDrivers;
    runIn(userDir, process.execPath, "-e", 'require("socketcan")');
    const mocha = [
      "npx",
      "mocha",
      "--timeout",
      "300000",
      "-f",
      "what cansend sends",
      "test/kernel/node-red.test.js",
    ];
    assert.match(
      runIn(ROOT, "bash", "scripts/on-vcan", "env", `CAN_USER_DIR=${userDir}`, ...mocha),
      /\b2 passing/,
    );
  });

  for (const [title, hasDrivers, installed] of [
    ["from the tarball", true, () => withDrivers],
    ["from the tarball, without the optional packages", false, () => install("--omit=optional", tarball)],
    [
      "from a git URL, without the optional packages",
      false,
      () => install("--omit=optional", `git+file://${checkout}`),
    ],
  ]) {
    it(title, async () => {
      const userDir = installed();
      assert.equal(fs.existsSync(path.join(userDir, "node_modules/koffi")), hasDrivers);
      const useBothWays = `const a = require("${manifest.name}"); import("${manifest.name}").then((b) => console.log(a.toFrame("001#").id, b.toFrame("002#").id, typeof b.modbus.parsePdu))`;
      assert.equal(runIn(userDir, process.execPath, "-e", useBothWays), "1 2 function\n");
      const flowFile = path.join(userDir, "test.json");
      const patient = (node) => (node.type === "can-watch" ? { ...node, timeout: 10000 } : node);
      fs.writeFileSync(flowFile, JSON.stringify(exampleFlow("A whole test").map(patient)));
      assert.match(
        runIn(ROOT, path.join(userDir, "node_modules/.bin/can-dbc"), "test", flowFile),
        /3 of 3 steps passed/,
      );

      const red = await startNodeRed({ userDir, flow: exampleFlow("Vehicle demo") });
      try {
        assert.equal((await red.take("signals"))[0].topic, "Motion");
        const get = async (route, accept = "application/json") =>
          (await fetch(`${red.url}/${route}`, { headers: { accept, "accept-language": "en-US" } })).text();
        const html = await get("nodes", "text/html");
        const icons = JSON.parse(await get("icons"));
        assert.deepEqual(
          TYPES.filter(
            (type) =>
              !html.includes(`data-help-name="${type}"`) || !icons[manifest.name].includes(`${type}.svg`),
          ),
          [],
        );
        assert.match(await get(`library/examples/flows/${manifest.name}`), /Vehicle demo/);

        await red.deploy(
          onTab([
            { id: "bus", type: "can-bus", driver: "socketcan", channel: "nosuchcan" },
            { id: "in", type: "can-in", bus: "bus" },
          ]),
        );
        const [{ error }] = await red.take("errors");
        assert.match(
          `${error.code} ${error.message}`,
          hasDrivers ? /^CAN_BUS_UNAVAILABLE.*ip link add/ : /^CAN_DRIVER_MISSING.*npm install/,
        );
      } finally {
        await red.stop();
      }
    });
  }
});
