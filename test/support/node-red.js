const { fork } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const path = require("node:path");
const { assert, freePort, ROOT, tempFolder, until } = require("./helpers");

const NOBODY = 65534;
/** Root's only remaining power is to read, since the checkout and Node.js may lie in root's own folders. */
const AS_NOBODY = `--reuid ${NOBODY} --regid ${NOBODY} --clear-groups --securebits +no_setuid_fixup --inh-caps +dac_read_search --ambient-caps +dac_read_search`;

/**
 * A real Node-RED in its own process, on loopback. Without `userDir`, it gets an empty one with this checkout linked in.
 * `ownGroup` gives it a process group, as a terminal does. `execPath` is another Node.js to run it on.
 */
async function startNodeRed({ flow = [], settings = {}, userDir, env, ownGroup, notAsRoot, execPath } = {}) {
  if (!userDir) {
    userDir = tempFolder();
    fs.mkdirSync(path.join(userDir, "node_modules"));
    fs.symlinkSync(ROOT, path.join(userDir, "node_modules/node-red-contrib-can-dbc"), "junction");
  }
  const port = await freePort();
  const editorTheme = { tours: false, tips: false, palette: { catalogues: [] }, ...settings.editorTheme };
  const all = {
    uiHost: "127.0.0.1",
    uiPort: port,
    flowFile: "flows.json",
    credentialSecret: false,
    telemetry: { enabled: false },
    ...settings,
    editorTheme,
  };
  const load = (name) => `require(${JSON.stringify(require.resolve(name))})`;
  fs.writeFileSync(
    path.join(userDir, "settings.js"),
    `${load("./probe")}(${load("node-red")});\nmodule.exports = ${JSON.stringify(all)};`,
  );
  fs.writeFileSync(path.join(userDir, "flows.json"), JSON.stringify(flow));

  const options = {
    execPath,
    silent: true,
    serialization: "advanced",
    execArgv: ["--expose-gc"],
    env: { ...process.env, ...env },
    detached: ownGroup,
  };
  if (notAsRoot && process.getuid() === 0) {
    for (const name of [".", "flows.json"]) fs.chownSync(path.join(userDir, name), NOBODY, NOBODY);
    options.execPath = "setpriv";
    options.execArgv.unshift(...AS_NOBODY.split(" "), process.execPath);
  }
  const child = fork(require.resolve("node-red/red.js"), ["--userDir", userDir], options);
  const url = `http://127.0.0.1:${port}${settings.httpAdminRoot ?? ""}`;
  const red = {
    url,
    userDir,
    child,
    log: "",
    starts: 0,
    debugs: {},
    statuses: {},
    isRunning: () => child.exitCode === null && child.signalCode === null,
    debug: (name) => (red.debugs[name] ??= []),
    /** Waits for the next `count` messages at the Debug node of this name, and takes them. */
    take: async (name, count = 1) =>
      (await red.until(() => red.debug(name).length >= count, `${count} messages at "${name}"`)) &&
      red.debug(name).splice(0, count),
    until: (check, what, timeoutMs) =>
      until(
        () => (red.isRunning() ? check() : assert.fail("Node-RED has ended")),
        what ?? String(check),
        timeoutMs,
      ).catch((error) => assert.fail(`${error.message}\n${red.log.slice(-3000)}`)),
    status: (id, pattern) =>
      red.until(
        () => pattern.test(red.statuses[id]?.text ?? "") && red.statuses[id],
        `the status ${pattern} on ${id}`,
      ),
    post: (route, body, headers) =>
      fetch(`${url}/${route}`, {
        method: "POST",
        headers: { "content-type": "application/json", ...headers },
        body: JSON.stringify(body ?? {}),
      }),
    /** Has an Inject node send this message. */
    inject: (id, msg) =>
      red.post(
        `inject/${id}`,
        msg && {
          __user_inject_props__: Object.entries(msg).map(([p, v]) => ({
            p,
            v: JSON.stringify(v),
            vt: "json",
          })),
        },
      ),
    async deploy(nodes, type = "full") {
      const starts = red.starts;
      assert.equal((await red.post("flows", nodes, { "node-red-deployment-type": type })).status, 204);
      await red.until(() => red.starts > starts, "the flows to start");
    },
    /** Blocks Node-RED's event loop until `action` has ended. */
    async whileStalled(action) {
      const file = path.join(userDir, "stalled");
      child.send({ stallWhile: file });
      await red.until(() => fs.existsSync(file));
      try {
        return await action();
      } finally {
        fs.rmSync(file);
      }
    },
    /** After a garbage collection. */
    async resources() {
      red.lastResources = undefined;
      child.send("resources");
      return red.until(() => red.lastResources);
    },
    async stop() {
      if (!red.isRunning()) return;
      child.kill("SIGINT");
      await once(child, "exit");
    },
  };
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (red.log += chunk));
  child.on("message", ({ debug, msg, id, status, started, resources }) => {
    if (started) red.starts++;
    else if (resources) red.lastResources = resources;
    else if (msg) red.debug(debug).push(msg);
    else red.statuses[id] = status;
  });
  await red
    .until(() => red.starts > 0 && red.log.includes("Server now running"), "Node-RED to start", 280000)
    .catch((error) => {
      // Left running, it would keep the tests from ever ending.
      child.kill("SIGKILL");
      throw error;
    });
  return red;
}

/** Puts nodes on a tab. A wire that leads nowhere gets a Debug node of that name; errors go to "errors". */
function onTab(nodes) {
  const isConfig = ({ type }) => type === "can-bus" || type === "can-dbc";
  const placed = [
    ...nodes.filter((node) => !isConfig(node)),
    { id: "catch", type: "catch", wires: [["errors"]] },
  ];
  const loose = [...new Set(placed.flatMap(({ wires = [] }) => wires.flat()))].filter(
    (id) => !placed.some((node) => node.id === id),
  );
  const all = [...placed, ...loose.map((id) => ({ id, type: "debug", name: id, active: false }))];
  return [
    { id: "tab", type: "tab", label: "Test" },
    ...nodes.filter(isConfig),
    ...all.map((node, index) => ({ x: 200, y: 40 + index * 50, wires: [], ...node, z: "tab" })),
  ];
}

/** Settings with a "reader" and a "writer", whose password is "password", under a path of its own. */
function secured() {
  const password = "$2a$08$zZWtXTja0fB1pzD4sHCMyOCMYz2Z6dNbM6tl8sJogENOMcxWV9DN.";
  const users = Object.entries({ reader: "read", writer: "*" }).map(([username, permissions]) => ({
    username,
    password,
    permissions,
  }));
  return { httpAdminRoot: "/admin", adminAuth: { type: "credentials", users } };
}

/** The headers of each of those users. */
async function logIn(red) {
  const headersOf = async ([username, scope]) => {
    const login = {
      client_id: "node-red-admin",
      grant_type: "password",
      scope,
      username,
      password: "password",
    };
    return [
      username,
      { authorization: `Bearer ${(await (await red.post("auth/token", login)).json()).access_token}` },
    ];
  };
  return Object.fromEntries([await headersOf(["reader", "read"]), await headersOf(["writer", "*"])]);
}

module.exports = { logIn, onTab, secured, startNodeRed };
