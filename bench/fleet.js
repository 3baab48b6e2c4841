const { startBroker } = require("../test/support/fleet");
const { candump, parseDbc, until, VEHICLE } = require("../test/support/helpers");
const { stopPrograms } = require("../test/support/programs");
const { median, printTable } = require("./measure");
const trafficOf = require("./traffic");

const BATCH = trafficOf(parseDbc(VEHICLE), 100)
  .frames.map((frame, index) => `(1700000000.${String(index * 251).padStart(6, "0")}) can0 ${candump(frame)}`)
  .join("\n");

/** The example without its arrays: each frame is a message of its own, and is published by itself. */
const frameByFrame = (node) => {
  if (node.type === "can-convert") return { ...node, batch: false };
  if (node.type === "mqtt in") return { ...node, topic: "$share/decoders/single/frames" };
  return node.type === "change"
    ? { ...node, rules: [{ t: "set", p: "topic", to: "can/truck1/decoded", tot: "str" }] }
    : node;
};

/** From the first publish until the last result is back. */
async function rateOf({ client }, topic, framesInResult, total) {
  let sent = 0;
  let heard = 0;
  const start = performance.now();
  const fill = () => {
    for (; sent < total && sent - heard < 4000; sent += 100) client.publish(topic, BATCH, { qos: 1 });
  };
  const count = () => {
    heard += framesInResult;
    fill();
  };
  client.on("message", count);
  fill();
  await until(() => heard === total, "the results", 120000);
  client.off("message", count);
  return (total * 1000) / (performance.now() - start);
}

(async () => {
  const broker = await startBroker();
  await broker.client.subscribeAsync("can/+/decoded");
  const workers = [await broker.startWorker(frameByFrame), await broker.startWorker()];
  const rounds = [];
  for (let round = 0; round < 7; round++)
    rounds.push([
      await rateOf(broker, "single/frames", 1, 30000),
      await rateOf(broker, "can/truck1/frames", 100, 400000),
    ]);
  const warm = rounds.slice(2);
  printTable(
    ["each frame", "each batch (the example)"].map((publishes, index) => ({
      "a worker that publishes": publishes,
      "frames/s": median(warm.map((rates) => rates[index])),
      ratio: median(warm.map((rates) => rates[index] / rates[0])),
    })),
  );
  await Promise.all([...workers.map((worker) => worker.stop()), broker.client.endAsync()]);
  await stopPrograms();
})();
