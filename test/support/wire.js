const { once } = require("node:events");
const net = require("node:net");
const { until } = require("./helpers");

/** The far end of a virtualcan bus, in the test's process: it sees what a Node-RED sends, also while that stalls. */
async function startWire() {
  const sockets = new Set();
  let isAway = false;
  const server = net.createServer({ noDelay: true }, (socket) => {
    if (isAway) return socket.destroy();
    let rest = "";
    sockets.add(socket);
    socket.on("error", () => undefined).on("close", () => sockets.delete(socket));
    socket.setEncoding("latin1").on("data", (chunk) => {
      const lines = (rest + chunk).split("\n");
      rest = lines.pop();
      for (const [, id, data] of lines.map((line) => /^can0:(\d+)#\w*#(\w*)$/.exec(line)).filter(Boolean)) {
        wire.frames.push({ id: Number(id), data: Buffer.from(data, "hex") });
        wire.onFrame?.(wire.frames.at(-1));
      }
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const wire = {
    settings: { driver: "virtualcan", channel: `tcp://127.0.0.1:${server.address().port}/can0` },
    frames: [],
    clients: () => sockets.size,
    /** Takes lists of an id, hex data and perhaps flags. */
    send(...frames) {
      const text = frames.map(([id, data, flags = ""]) => `${id}#${flags}#${data}\n`).join("");
      return Promise.all([...sockets].map((socket) => new Promise((resolve) => socket.write(text, resolve))));
    },
    /** Waits for `count` further frames, and gives them. */
    async more(count) {
      const start = wire.frames.length;
      await until(() => wire.frames.length >= start + count, `${count} more frames on the wire`);
      return wire.frames.slice(start, start + count);
    },
    cut() {
      for (const socket of sockets) socket.destroy();
    },
    /** Nobody can connect until `action` has ended. */
    async whileAway(action) {
      isAway = true;
      wire.cut();
      try {
        return await action();
      } finally {
        isAway = false;
      }
    },
    close() {
      wire.cut();
      server.close();
    },
  };
  return wire;
}

module.exports = { startWire };
