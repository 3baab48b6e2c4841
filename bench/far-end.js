/**
 * The other side of the benchmarks' buses: a virtualcan server in a process of its own, so that neither Node-RED's
 * stalls nor the benchmark's own work disturb it. `startFarEnd` gives its functions as remote calls.
 */
const { fork } = require("node:child_process");
const { once } = require("node:events");
const os = require("node:os");
const net = require("node:net");
const { internal, sleep } = require("../test/support/helpers");
const { median, quantile } = require("./measure");

const { machineTime } = internal("engine/ipc/machine-time");
const { formatLine } = internal("bus/drivers/virtualcan/protocol");

const sockets = new Map();
/** Pairs of an id and its time of arrival, in short arrays, since growing a long one would delay the next frames. */
let log = [[]];
let isFeeding = false;

function accept(socket) {
  let rest = "";
  socket.on("error", () => undefined);
  socket.setEncoding("latin1").on("data", (chunk) => {
    const now = machineTime();
    const lines = (rest + chunk).split("\n");
    rest = lines.pop();
    for (const line of lines) {
      const [head, tail] = line.split(":");
      if (head === "connect") sockets.set(tail, socket);
      const id = parseInt(tail);
      if (id >= 0 && log.at(-1).push(id, now) >= 4096) log.push([]);
    }
  });
}

function arrivalsById() {
  const arrivals = new Map();
  for (const pairs of log) {
    for (let at = 0; at < pairs.length; at += 2)
      (arrivals.get(pairs[at]) ?? arrivals.set(pairs[at], []).get(pairs[at])).push(pairs[at + 1]);
  }
  return arrivals;
}

/**
 * Holds events against a grid. A cycle that is left out moves all later ones by a period, so each is measured from
 * the earliest offset that follows it.
 */
function againstGrid(times, period) {
  const offsets = times.map((time, index) => time - index * period).reverse();
  let earliest = Infinity;
  const grid = offsets.map((offset) => (earliest = Math.min(earliest, offset)));
  const lastSecond = 1000 / period;
  return {
    lateness: offsets.map((offset, index) => offset - grid[index]).slice(lastSecond),
    lost: Math.round((grid[lastSecond] - earliest) / period),
  };
}

const spread = (values) => ({
  median: median(values),
  p99: quantile(values, 0.99),
  most: quantile(values, 1),
});

const calls = {
  async listen() {
    const server = net.createServer({ noDelay: true }, accept).listen(0, "127.0.0.1");
    await once(server, "listening");
    return server.address().port;
  },

  /** Feeds each channel until `stopFeeding`, and gives the count. Without `frames`, each holds its time of sending. */
  async feed({ channels, rate, frames }) {
    const lines = frames?.map((frame) => `${formatLine({ ...frame, data: Buffer.from(frame.data) })}\n`);
    const stamp = Buffer.alloc(8);
    const start = machineTime();
    let sent = 0;
    for (isFeeding = true; isFeeding; await sleep(1)) {
      let text = "";
      stamp.writeDoubleLE(machineTime());
      for (const due = ((machineTime() - start) * rate) / 1000; sent < due; sent++)
        text += lines ? lines[sent % lines.length] : `1##${stamp.toString("hex")}\n`;
      if (text) for (const channel of channels) sockets.get(channel).write(text);
    }
    return sent * channels.length;
  },
  stopFeeding: () => void (isFeeding = false),

  /** As an engine does, so that a busy machine does not put gaps into what is seen here. Only root may. */
  raisePriority() {
    if (process.getuid?.() === 0) os.setPriority(os.constants.priority.PRIORITY_ABOVE_NORMAL);
  },
  forget: () => void (log = [[]]),
  arrivalsOf: (id) => arrivalsById().get(id) ?? [],
  cycles(period) {
    const all = [...arrivalsById().values()];
    const results = all.map((times) => againstGrid(times, period));
    return {
      count: all.reduce((sum, times) => sum + times.length, 0),
      lost: results.reduce((sum, { lost }) => sum + lost, 0),
      ...spread(results.flatMap(({ lateness }) => lateness)),
    };
  },

  /** A timer on the same grid as a cyclic message, which does nothing else. It leaves out what it misses. */
  async bareTimer({ period, seconds }) {
    const start = machineTime();
    const lateness = [];
    let lost = 0;
    for (let due = start + period; due < start + seconds * 1000; due += period) {
      await sleep(Math.max(1, Math.round(due - machineTime())));
      const late = machineTime() - due;
      const missed = late < period ? 0 : Math.round(late / period);
      lateness.push(late);
      lost = lost + missed;
      due = due + missed * period;
    }
    const earliest = quantile(lateness, 0);
    return { count: lateness.length, lost, ...spread(lateness.map((late) => late - earliest)) };
  },
};

async function startFarEnd() {
  // Detached as an engine is, so that the system treats their timers alike.
  const child = fork(__filename, { serialization: "advanced", detached: true });
  const waiting = [];
  child.on("message", ({ call, result }) => waiting[call](result));
  const remote = (name) => (parameter) =>
    new Promise((resolve) => child.send({ call: waiting.push(resolve) - 1, name, parameter }));
  const farEnd = Object.fromEntries(Object.keys(calls).map((name) => [name, remote(name)]));
  const port = await farEnd.listen();
  const bus = (id) => ({
    id,
    type: "can-bus",
    driver: "virtualcan",
    channel: `tcp://127.0.0.1:${port}/${id}`,
  });
  return { ...farEnd, bus, stop: () => child.disconnect() };
}

if (require.main === module) {
  process.on("message", async ({ call, name, parameter }) =>
    process.send({ call, result: await calls[name](parameter) }),
  );
  process.on("disconnect", () => process.exit());
}

module.exports = { machineTime, startFarEnd };
