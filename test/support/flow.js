const { once } = require("node:events");
const fs = require("node:fs");
const path = require("node:path");
const helper = require("node-red-node-test-helper");
const { ROOT, until } = require("./helpers");

helper.init(require.resolve("node-red"));

const manifest = JSON.parse(fs.readFileSync(path.join(ROOT, "package.json"), "utf8"));
const ownNodes = Object.values(manifest["node-red"].nodes).map((file) => require(path.join(ROOT, file)));
const coreNodes = ["24-complete", "25-catch", "25-status"].map((name) =>
  require(`@node-red/nodes/core/common/${name}.js`),
);

/** The helper leaves them out. */
const addHooks = (RED) => void (RED.hooks = require("node-red").hooks);

function withSinks(nodes) {
  const isPlaced = ({ type, z }) => !["can-bus", "can-dbc", "subflow"].includes(type) && z === undefined;
  const placed = [
    ...nodes.filter(isPlaced),
    { id: "catch", type: "catch", wires: [["errors"]] },
    { id: "status", type: "status", wires: [["statuses"]] },
    { id: "complete", type: "complete", scope: nodes.map(({ id }) => id), wires: [["completed"]] },
  ];
  const sinks = [...new Set(placed.flatMap(({ wires = [] }) => wires.flat()))].filter(
    (id) => !placed.some((node) => node.id === id),
  );
  const all = [...placed, ...sinks.map((id) => ({ id, type: "sink" }))].map((node) => ({
    x: 0,
    y: 0,
    wires: [],
    ...node,
    z: "tab",
  }));
  return [{ id: "tab", type: "tab" }, ...nodes.filter((node) => !isPlaced(node)), ...all];
}

/**
 * Loads nodes into the test helper's runtime. Every wire that leads nowhere gets a sink, whose messages
 * are in `flow.got[id]`. Catch, Complete and Status nodes fill `errors`, `completed` and `statuses`.
 */
async function load(nodes, settings = {}) {
  const got = {};
  const sinkType = (RED) =>
    RED.nodes.registerType("sink", function (definition) {
      RED.nodes.createNode(this, definition);
      got[definition.id] ??= [];
      this.on("input", (msg) => got[definition.id].push(msg));
    });
  helper.settings(settings);
  await helper.load([addHooks, ...ownNodes, ...coreNodes, sinkType], withSinks(nodes));

  const statuses = (id) =>
    got.statuses.filter(({ status }) => status.source.id === id).map(({ status }) => status);
  return {
    got,
    statuses,
    events: helper._events,
    /** `type` is "full", or "nodes" or "flows" for a partial deploy. */
    deploy: (changed, type) =>
      // The helper's own `setFlows` gives up after 300 ms.
      Promise.all([
        once(helper._events, "flows:started"),
        helper._redNodes.setFlows(withSinks(changed), {}, type),
      ]),
    /** Changes the file of the database "db", and has it read at once. */
    async reload(text) {
      const { live } = helper.getNode("db");
      fs.writeFileSync(live.source.files[0], text);
      await live.load();
      await new Promise(setImmediate);
    },
    /** Takes the errors that have reached the Catch node, once those on their way have. */
    async caught() {
      for (let turn = 0; turn < 4; turn++) await new Promise(setImmediate);
      return got.errors.splice(0).map(({ error }) => error);
    },
    node: (id) => helper.getNode(id),
    send: (id, ...messages) => messages.forEach((msg) => helper.getNode(id).receive(msg)),
    /** Waits for the sink's next `count` messages and takes them. */
    take: async (id, count = 1) =>
      (await until(() => got[id].length >= count, `${count} messages at ${id}`)) && got[id].splice(0, count),
    async next(id) {
      return (await this.take(id))[0];
    },
    async error() {
      return (await this.next("errors")).error;
    },
    status: (id, pattern) =>
      until(
        () => pattern.test(statuses(id).at(-1)?.text ?? "") && statuses(id).at(-1),
        `the status ${pattern} on ${id}`,
      ),
    logged: (id) =>
      helper
        .log()
        .args.flatMap(([entry]) => (entry.id === id && entry.msg !== undefined ? [String(entry.msg)] : [])),
  };
}

const textDatabase = (text, more) => ({ id: "db", type: "can-dbc", source: "text", text, ...more });
const fileDatabase = (file, more) => ({ id: "db", type: "can-dbc", files: [file], reload: false, ...more });
const virtualBus = (id, more) => ({ id, type: "can-bus", driver: "virtual", channel: "test", ...more });

module.exports = { load, unload: () => helper.unload(), fileDatabase, textDatabase, virtualBus };
