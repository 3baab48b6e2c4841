import type { SerialPort } from "serialport";
import { type FoundChannel, unavailable } from "../device";
import { requireOptional } from "../optional-module";

export interface PortSettings {
  path: string;
  baudRate: number;
}

function loadSerialPort(): typeof SerialPort {
  const advice = 'Run "npm install serialport" in the Node-RED user directory.';
  return (requireOptional("serialport", advice) as { SerialPort: typeof SerialPort }).SerialPort;
}

/** Throws if the package for serial ports is missing. */
export function portAt(path: string, baudRate: number): PortSettings {
  loadSerialPort();
  return { path, baudRate };
}

export function openPort({ path, baudRate }: PortSettings): Promise<SerialPort> {
  return new Promise((resolve, reject) => {
    const port: SerialPort = new (loadSerialPort())({ path, baudRate }, (error) => {
      if (!error) return resolve(port);
      const advice = /permission/i.test(error.message)
        ? "Add this user to the dialout group"
        : "Check that the adapter is plugged in and not in use";
      const cause = error.message.replace(/^Error:? /, "");
      reject(unavailable(`Cannot open the serial port ${path} (${cause}). ${advice}`));
    });
  });
}

export async function listPorts(): Promise<FoundChannel[]> {
  const ports = await loadSerialPort()
    .list()
    .catch(() => []);
  // Linux lists dozens of built-in ports that nothing is wired to.
  return ports
    .filter(({ path }) => !/^\/dev\/ttyS\d/.test(path))
    .map(({ path, manufacturer }) => ({ channel: path, detail: manufacturer }));
}
