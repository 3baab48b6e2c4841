const mqtt = require("mqtt");
const { exampleFlow, freePort, tempFile, until } = require("./helpers");
const { startNodeRed } = require("./node-red");
const { startProgram } = require("./programs");

/** Debian's mosquitto on loopback, and a client of ours. */
async function startBroker() {
  const port = await freePort();
  const config = tempFile(
    "mosquitto.conf",
    `listener ${port} 127.0.0.1\nallow_anonymous true\nmax_queued_messages 0\nlog_type information\nlog_type subscribe\nset_tcp_nodelay true\n`,
  );
  let program;
  const start = () => (program = startProgram("/usr/sbin/mosquitto", "-c", config)).prints(/running/);
  await start();
  const client = await mqtt.connectAsync(`mqtt://127.0.0.1:${port}`);

  /** An example flow that uses this broker, with `change` applied to each node. */
  const flowOf = (title, change = (node) => node) =>
    exampleFlow(title).map((node) => change(node.type === "mqtt-broker" ? { ...node, port } : node));
  const workerCount = () => program.errors.split("$share/decoders").length - 1;
  async function startWorker(change) {
    const before = workerCount();
    const red = await startNodeRed({ flow: flowOf("MQTT worker", change) });
    await until(() => workerCount() > before, "the worker to subscribe");
    return red;
  }
  return { client, flowOf, start, startWorker, stop: () => program.stop() };
}

module.exports = { startBroker };
