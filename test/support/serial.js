const fs = require("node:fs");
const path = require("node:path");
const { SerialPort } = require("serialport");
const { tempFolder, until } = require("./helpers");
const { startProgram } = require("./programs");

/** Two serial ports wired to each other. */
async function cable(folder = tempFolder()) {
  const ends = ["a", "b"].map((name) => path.join(folder, name));
  const socat = startProgram("socat", ...ends.map((end) => `pty,rawer,link=${end}`));
  await until(() => ends.every(fs.existsSync));
  return { ends, folder, unplug: socat.stop, freeze: socat.freeze, thaw: socat.thaw };
}

const ports = [];

/** The adapter's end of a cable. `closePorts` closes it. */
async function openEnd(end, onData) {
  const port = new SerialPort({ path: end, baudRate: 115200 })
    .on("error", () => undefined)
    .on("data", onData);
  ports.push(port);
  await until(() => port.isOpen);
  return port;
}

function closePorts() {
  for (const port of ports.splice(0)) port.close(() => undefined);
}

module.exports = { cable, closePorts, openEnd };
