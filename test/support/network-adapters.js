const { createSocket } = require("node:dgram");
const { once } = require("node:events");
const { onClosePeers, tcpPeer } = require("./network-peers");
const { BELL, FIRMWARES } = require("./slcan-firmware");

/** Gives the function that takes chunks, and calls `onLine` with each whole line. */
function byLine(separator, onLine) {
  let partial = "";
  return (chunk) => {
    const lines = (partial + chunk).split(separator);
    partial = lines.pop();
    for (const line of lines.filter(Boolean)) onLine(line);
  };
}

/**
 * Lets a model stall. It then keeps what it is sent, from every connection, and works through it when it wakes.
 * That is the worst that a device can do.
 */
function stallable(model) {
  let backlog;
  model.stall = () => void (backlog = []);
  model.wake = () => {
    const actions = backlog;
    backlog = undefined;
    for (const action of actions) action();
  };
  return (action) => (backlog ? backlog.push(action) : action());
}

/** An SLCAN adapter on TCP, whose clients hear each other. `firmware` is as for `adapterOn`. */
async function wifiAdapter(firmware, { port = 0, latencyMs = 0 } = {}) {
  const model = { commands: [], frames: [] };
  const whenAwake = stallable(model);
  const peer = await tcpPeer((socket, { others }) => {
    const channel = { mode: "closed" };
    const write = (text) =>
      latencyMs ? setTimeout(() => socket.write(text), latencyMs) : socket.write(text);
    const obey = (line) => {
      const reply = (FIRMWARES[firmware] ?? firmware)(line, channel);
      if (reply) write(reply);
      if (!/^[tTrR]/.test(line)) return void model.commands.push(line);
      if (reply === BELL) return;
      model.frames.push(line);
      for (const other of others(socket)) other.write(`${line}\r`);
    };
    return byLine("\r", (line) => whenAwake(() => obey(line)));
  }, port);
  return Object.assign(peer, model, { channel: `tcp://127.0.0.1:${peer.port}` });
}

/** Linux has the whole of 127/8 on loopback, so a gateway can have an address of its own, and broadcast. */
const GATEWAY_HOST = "127.0.0.2";
const LOOPBACK_BROADCAST = "127.255.255.255";

async function broadcaster(onLine, port) {
  const socket = createSocket({ type: "udp4", reuseAddr: true });
  socket.on("message", byLine("\r\n", onLine));
  await once(socket.bind(port, GATEWAY_HOST), "listening");
  socket.setBroadcast(true);
  const own = socket.address().port;
  let closing;
  const close = () => (closing ??= new Promise((resolve) => socket.close(resolve)));
  onClosePeers(close);
  const write = (text) => closing ?? socket.send(text, own, LOOPBACK_BROADCAST);
  return { port: own, channel: `udp://${GATEWAY_HOST}:${own}`, write, close };
}

async function tcpServer(onLine, port) {
  const peer = await tcpPeer(() => byLine("\r\n", onLine), port);
  const write = (text) => peer.clients.forEach((client) => client.write(text));
  return Object.assign(peer, { channel: `tcp://127.0.0.1:${peer.port}`, write });
}

/** A Yacht Devices gateway. `transmit` gives what it puts on the bus for a line, if anything. */
async function yachtGateway(protocol, { port = 0, transmit = (line) => line } = {}) {
  const model = { onBus: [] };
  const whenAwake = stallable(model);
  const tell = (direction, line) =>
    server.write(`${new Date().toISOString().slice(11, 23)} ${direction} ${line}\r\n`);
  const obey = (line) => {
    const sent = /^[\dA-F]{8}( [\dA-F]{2}){1,8}$/.test(line) && transmit(line);
    if (!sent) return;
    model.onBus.push(sent);
    tell("T", sent);
  };
  const serve = protocol === "tcp" ? tcpServer : broadcaster;
  const server = await serve((line) => whenAwake(() => obey(line)), port);
  return Object.assign(server, model, { hear: (line) => tell("R", line) });
}

module.exports = { wifiAdapter, yachtGateway };
