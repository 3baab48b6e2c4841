const { createSocket } = require("node:dgram");
const { once } = require("node:events");
const { createServer } = require("node:net");

const closers = [];
const closePeers = () => Promise.all(closers.splice(0).map((close) => close()));
const onClosePeers = (close) => closers.push(close);

/** A TCP server on loopback. `onClient` gives the function that takes a client's bytes. */
async function tcpPeer(onClient, port = 0) {
  const peer = { clients: [], connections: 0 };
  const server = createServer({ noDelay: true }, (socket) => {
    peer.connections++;
    peer.clients.push(socket);
    socket.on("error", () => undefined).on("data", onClient(socket, peer));
    socket.on("close", () => peer.clients.splice(peer.clients.indexOf(socket), 1));
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  peer.port = server.address().port;
  peer.others = (socket) => peer.clients.filter((other) => other !== socket);
  peer.close = () => {
    for (const socket of peer.clients) socket.destroy();
    return new Promise((resolve) => server.close(resolve));
  };
  closers.push(peer.close);
  return peer;
}

/** A converter whose clients hear each other. */
async function converter(protocol, port = 0) {
  const received = [];
  if (protocol === "tcp") {
    const peer = await tcpPeer(
      (socket, { others }) =>
        (chunk) => {
          received.push(chunk);
          for (const other of others(socket)) other.write(chunk);
        },
      port,
    );
    const write = (bytes) => peer.clients.at(-1).write(bytes);
    return Object.assign(peer, { received, write, channel: `tcp://127.0.0.1:${peer.port}` });
  }
  const socket = createSocket({ type: "udp4", recvBufferSize: 2 ** 20 });
  const clients = new Set();
  socket.on("message", (packet, sender) => {
    clients.add(sender.port);
    received.push(packet);
    for (const other of clients) if (other !== sender.port) socket.send(packet, other, "127.0.0.1");
  });
  await once(socket.bind(port, "127.0.0.1"), "listening");
  let closing;
  const close = () => (closing ??= new Promise((resolve) => socket.close(resolve)));
  closers.push(close);
  return {
    ...{ received, close, port: socket.address().port, channel: `udp://127.0.0.1:${socket.address().port}` },
    get clients() {
      return [...clients];
    },
    write: (bytes) => socket.send(bytes, [...clients].at(-1), "127.0.0.1"),
  };
}

/** What socketcand puts on the bus for a `send`, in candump's form. */
function frameOfSend([id, length, ...bytes]) {
  if (bytes.length !== Number(length) || bytes.some((byte) => byte.length > 2)) return undefined;
  const digits = id.length === 8 ? id : (parseInt(id, 16) & 0x7ff).toString(16).padStart(3, "0");
  return `${digits}#${bytes.map((byte) => byte.padStart(2, "0")).join("")}`.toUpperCase();
}

/**
 * A socketcand with the one bus vcan0, on which its clients hear each other.
 * Set its `room` to the frames that the interface's queue will take. The real one hangs up at the next.
 */
async function socketcand(port = 0) {
  const onBus = [];
  const peer = await tcpPeer((socket, { others }) => {
    const commands = {
      open: ([name]) =>
        name === "vcan0" ? socket.write("< ok >") : socket.end("< error could not open bus >"),
      rawmode: () => (socket.isRaw = socket.write("< ok >")),
      echo: () => socket.write("< echo >"),
      send(words) {
        const frame = frameOfSend(words);
        if (!frame) return;
        if (onBus.length >= peer.room) return void socket.destroy();
        onBus.push(frame);
        const element = `< frame ${frame.replace("#", ` ${(Date.now() / 1000).toFixed(6)} `)} >`;
        for (const other of others(socket)) if (other.isRaw) other.write(element);
      },
    };
    socket.write("< hi >");
    return (chunk) => {
      if (!String(chunk).endsWith(">")) return void socket.destroy();
      for (const [, element] of String(chunk).matchAll(/< (.*?) >/g)) {
        const [command, ...words] = element.trim().split(" ");
        if (commands[command]) commands[command](words);
        else socket.write("< error unknown command >");
      }
    };
  }, port);
  return Object.assign(peer, { onBus, room: Infinity, channel: `tcp://127.0.0.1:${peer.port}/vcan0` });
}

module.exports = { closePeers, converter, onClosePeers, socketcand, tcpPeer };
