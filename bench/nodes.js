/** Nodes that the benchmarks load into a real Node-RED. */
const { execFileSync } = require("node:child_process");
const { monitorEventLoopDelay } = require("node:perf_hooks");
const { internal } = require("../test/support/helpers");
const { quantile } = require("./measure");

const { dataFrame } = internal("frame/frame");

const BATCH = 128;

module.exports = (RED) => {
  const define = (type, setUp) =>
    RED.nodes.registerType(type, function (config) {
      RED.nodes.createNode(this, config);
      setUp(this, config);
    });
  // Made in another process: long-lived frames from the package's own code would make V8 expect all of them to last.
  const framesOf = ({ file }) =>
    JSON.parse(
      execFileSync(process.execPath, [require.resolve("./traffic"), file], { maxBuffer: 2 ** 26 }),
    ).map((frame) => ({ ...frame, data: Buffer.from(frame.data) }));
  const failed = (error) => {
    if (error) throw error;
  };
  let received = 0;

  define("bench-sink", (node) =>
    node.on("input", (msg, _send, done) => done(void (msg.payload && received++))),
  );
  define("bench-report", (node) => node.on("input", (msg) => process.send({ debug: node.name, msg })));
  define("bench-pass", (node) => node.on("input", (msg, send, done) => done(void send(msg))));

  /** Stands in for can-in: it builds its messages alike, but has no bus behind it and leaves the id to Node-RED. */
  define("bench-in", (node) => {
    node.offer = (frame) => {
      const msg = {};
      msg.topic = "123";
      msg.payload = frame;
      node.send(msg);
    };
  });

  /** Offers frames to each source in turn, as fast as its flow takes them. A bus gets them as from a driver. */
  define("bench-flood", (node, config) => {
    const frames = framesOf(config);
    async function rateOf({ connection, offer = (frame) => connection.receive(frame) }) {
      const [start, before] = [performance.now(), received];
      for (let next = 0; performance.now() - start < 50; await new Promise(setImmediate)) {
        for (let count = 0; count < BATCH; count++) {
          const { id, ext, data } = frames[next++ % frames.length];
          offer(dataFrame(id, ext, Buffer.from(data)));
        }
      }
      for (let hop = 0; hop < 3; hop++) await new Promise(setImmediate);
      return ((received - before) * 1000) / (performance.now() - start);
    }
    node.on("input", async () => {
      const rates = config.sources.map(() => []);
      for (let round = 0; round < 80; round++) {
        for (const [index, id] of config.sources.entries())
          rates[index].push(await rateOf(RED.nodes.getNode(id)));
      }
      node.send({ payload: rates.map((each) => quantile(each.slice(20), 0.5)) });
    });
  });

  /** Sends `rate` frames a second on each bus, and reports each period: counts, memory, delay and processor time. */
  define("bench-steady", (node, config) => {
    const frames = framesOf(config);
    node.on("input", async ({ payload: { periods, seconds } }) => {
      const connections = config.buses.map((id) => RED.nodes.getNode(id).connection);
      connections.forEach((connection) => connection.start());
      const delay = monitorEventLoopDelay({ resolution: 1 });
      let sent = 0;
      received = 0;
      for (let period = 0; period < periods; period++) {
        const [start, cpu] = [performance.now(), process.cpuUsage()];
        delay.reset();
        delay.enable();
        for (
          let done = 0;
          done < seconds * config.rate;
          await new Promise((resolve) => setTimeout(resolve, 1))
        ) {
          const due = Math.min(
            Math.floor(((performance.now() - start) * config.rate) / 1000),
            seconds * config.rate,
            done + BATCH,
          );
          for (; done < due; done++)
            for (const connection of connections) connection.send([frames[sent++ % frames.length]], failed);
        }
        delay.disable();
        const [elapsed, { user, system }] = [performance.now() - start, process.cpuUsage(cpu)];
        await new Promise((resolve) => setTimeout(resolve, 50));
        globalThis.gc();
        const { heapUsed, rss } = process.memoryUsage();
        node.send({
          payload: {
            sent,
            received,
            elapsed,
            heapUsed,
            rss,
            p99: delay.percentile(99) / 1e6,
            cpu: (user + system) / 1000 / elapsed,
          },
        });
      }
    });
  });

  /** Holds the arrivals of cyclic frames against their grid, beside those of a bare timer with the same deadlines. */
  define("bench-lateness", (node, { period, seconds }) => {
    const arrivals = new Map();
    const ticks = [];
    const start = performance.now();
    const tick = () => {
      ticks.push(performance.now() - start - ticks.length * period);
      timer = setTimeout(tick, Math.round(start + ticks.length * period - performance.now()));
    };
    let timer = setTimeout(tick, 0);
    node.on("input", ({ topic }) =>
      (arrivals.get(topic) ?? arrivals.set(topic, []).get(topic)).push(performance.now()),
    );
    setTimeout(
      () => {
        clearTimeout(timer);
        // The first seconds are Node-RED's start. The grid is where the earliest frames lie.
        const [from, to] = [start + 3000, start + 3000 + seconds * 1000];
        const times = [...arrivals.values()].flat().filter((time) => time >= from && time < to);
        const first = [...arrivals.values()][0].filter((time) => time >= from && time < to);
        const middle =
          quantile(
            first.map((time) => (time - first[0] + period / 2) % period),
            0.5,
          ) +
          first[0] -
          period / 2;
        const offsets = times.map((time) => (time - middle + period * 1.2) % period);
        const bare = ticks.slice(3000 / period);
        const spread = (values) => quantile(values, 0.99) - quantile(values, 0.001);
        node.send({ payload: { count: times.length, p99: spread(offsets), bare: spread(bare) } });
      },
      seconds * 1000 + 3100,
    );
  });
};
