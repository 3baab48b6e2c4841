const { once } = require("node:events");
const net = require("node:net");
const { modbus, until } = require("./helpers");

const read = (address) => ({ function: "readHoldingRegisters", address, quantity: 1 });
const write = (address, value) => ({ function: "writeSingleRegister", address, value });
const bytesOf = (fields) => modbus.frameTcp({ unitId: 1, pdu: modbus.buildPdu(fields, "request") });
/** The exception, the first value that was read, or "written". */
const outcomeOf = ({ exception, values }) => exception ?? values?.[0] ?? "written";

/** A Modbus TCP client on loopback. `outcomes` has what it was answered. */
async function modbusClient(port) {
  const socket = net.connect({ port, host: "127.0.0.1", noDelay: true });
  const splitter = modbus.createSplitter("tcp", "response");
  const outcomes = [];
  socket.on("error", () => undefined);
  socket.on("data", (chunk) => {
    for (const { pdu } of splitter.push(chunk)) outcomes.push(outcomeOf(modbus.parsePdu(pdu, "response")));
  });
  await once(socket, "connect");
  const send = (fields) => new Promise((resolve) => socket.write(bytesOf(fields), resolve));
  const next = async () => (await until(() => outcomes.length > 0, "an answer")) && outcomes.shift();
  return { socket, outcomes, send, next, ask: (fields) => send(fields).then(next) };
}

module.exports = { bytesOf, modbusClient, outcomeOf, read, write };
