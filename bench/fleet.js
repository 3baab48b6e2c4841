const { startBroker } = require("../test/support/fleet");
const { candump, parseDbc, until, VEHICLE } = require("../test/support/helpers");
const { stopPrograms } = require("../test/support/programs");
const { printTable } = require("./measure");
const trafficOf = require("./traffic");

const lines = trafficOf(parseDbc(VEHICLE), 100).frames.map(
  (frame) => `(1700000000.000000) can0 ${candump(frame)}`,
);

/** The worker example, from the first publish until its last result is back. */
async function rateOf({ client }, batch, total) {
  let heard = 0;
  const count = () => heard++;
  client.on("message", count);
  const start = performance.now();
  for (let sent = 0; sent < total; sent += batch) {
    if (sent - heard > 4000) await until(() => sent - heard < 3000);
    client.publish("can/truck1/frames", lines.slice(0, batch).join("\n"), { qos: 1 });
  }
  await until(() => heard === total);
  client.off("message", count);
  return (total * 1000) / (performance.now() - start);
}

(async () => {
  const broker = await startBroker();
  await broker.client.subscribeAsync("can/+/decoded/#");
  const worker = await broker.startWorker();
  await rateOf(broker, 100, 30000);
  const rows = [];
  for (const batch of [1, 100])
    rows.push({
      "frames in an MQTT message": batch,
      "frames/s for one worker": await rateOf(broker, batch, batch === 1 ? 30000 : 150000),
    });
  printTable(rows);
  await Promise.all([worker.stop(), broker.client.endAsync()]);
  await stopPrograms();
})();
