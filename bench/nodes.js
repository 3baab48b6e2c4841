/** Nodes that the benchmarks load into a real Node-RED. */
const { execFileSync } = require("node:child_process");
const { monitorEventLoopDelay } = require("node:perf_hooks");
const { configure } = require("../test/support/bus");
const { internal } = require("../test/support/helpers");
const { quantile } = require("./measure");

const { Connection } = internal("bus/connection");
const { ANY_FRAME } = internal("bus/filter");
const { machineTime } = internal("engine/ipc/machine-time");
const { copyBytes, dataFrame } = internal("frame/frame");
const { frameMessage } = internal("../nodes/runtime/frame-message");

const BATCH = 128;

module.exports = (RED) => {
  const define = (type, setUp) =>
    RED.nodes.registerType(type, function (config) {
      RED.nodes.createNode(this, config);
      setUp(this, config);
    });
  // Made in another process: long-lived frames from the package's own code would make V8 expect all of them to last.
  const framesOf = ({ file, traffic }) =>
    JSON.parse(
      execFileSync(process.execPath, [require.resolve("./traffic"), file, traffic], { maxBuffer: 2 ** 26 }),
    ).map((frame) => ({ ...frame, data: Buffer.from(frame.data) }));
  let received = 0;
  let misplaced = 0;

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

  /**
   * Offers frames to each source in turn, as fast as its flow takes them. A bus gets them as from a driver.
   * For each turn it gives the frames taken in a second, and the share of them that came out as messages.
   */
  define("bench-flood", (node, config) => {
    const frames = framesOf(config);
    const positions = config.sources.map(() => 0);
    async function turnOf(index, { connection, offer = (frame) => connection.receive(frame) }) {
      const start = performance.now();
      const before = received;
      const first = positions[index];
      for (; performance.now() - start < 50; await new Promise(setImmediate)) {
        for (let count = 0; count < BATCH; count++) {
          const { id, ext, data } = frames[positions[index]++ % frames.length];
          offer(dataFrame(id, ext, copyBytes(data)));
        }
      }
      for (let hop = 0; hop < 3; hop++) await new Promise(setImmediate);
      const taken = positions[index] - first;
      return { rate: (taken * 1000) / (performance.now() - start), share: (received - before) / taken };
    }
    node.on("input", async () => {
      const turns = config.sources.map(() => []);
      for (let round = 0; round < 80; round++) {
        for (const [index, id] of config.sources.entries())
          turns[index].push(await turnOf(index, RED.nodes.getNode(id)));
      }
      node.send({ payload: turns.map((list) => list.slice(20)) });
    });
  });

  /** Counts decoded frames, and those that are not the next of `ids`. */
  define("bench-order", (node, { ids }) => {
    let count = 0;
    node.on("input", (msg, _send, done) => {
      received++;
      if (msg.frame.id !== ids[count++ % ids.length]) misplaced++;
      done();
    });
  });

  /** Answers with the counts so far, the heap after a collection, and the event loop's delay since the last answer. */
  define("bench-usage", (node) => {
    const delay = monitorEventLoopDelay({ resolution: 1 });
    delay.enable();
    node.on("input", () => {
      const loopDelay = delay.percentile(99) / 1e6;
      globalThis.gc();
      delay.reset();
      node.send({ payload: { received, misplaced, loopDelay, heapUsed: process.memoryUsage().heapUsed } });
    });
  });

  /** can-in with no engine: the same driver, read in Node-RED's process. */
  define("bench-direct-in", (node, config) => {
    const connection = new Connection(configure(config));
    connection.subscribe({ filters: [ANY_FRAME], receive: (frame) => node.send(frameMessage(frame)) });
    connection.start();
    node.on("close", (done) => connection.close().then(done));
  });

  /** Takes frames that hold their time of sending. Any other message gets their delays since the last. */
  define("bench-delay", (node) => {
    let delays = [];
    node.on("input", ({ payload }) => {
      if (payload?.data) return delays.push(machineTime() - payload.data.readDoubleLE());
      node.send({ payload: { median: quantile(delays, 0.5), p99: quantile(delays, 0.99) } });
      delays = [];
    });
  });
};
