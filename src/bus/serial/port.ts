import type { SerialPort } from "serialport";
import { type FoundChannel, unavailable } from "../device";
import { serialportAdvice } from "../install-advice";
import { OptionalModule } from "../optional-module";

export interface PortSettings {
  path: string;
  baudRate: number;
}

const PACKAGE = new OptionalModule<{ SerialPort: typeof SerialPort }>("serialport", serialportAdvice);

/** Throws if the package for serial ports is missing. */
export function portAt(path: string, baudRate: number): PortSettings {
  PACKAGE.find();
  return { path, baudRate };
}

export function openPort({ path, baudRate }: PortSettings): Promise<SerialPort> {
  return new Promise((resolve, reject) => {
    const port: SerialPort = new (PACKAGE.load().SerialPort)({ path, baudRate }, (error) => {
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
  const ports = await PACKAGE.load()
    .SerialPort.list()
    .catch(() => []);
  // Linux lists dozens of built-in ports that nothing is wired to.
  return ports
    .filter(({ path }) => !/^\/dev\/ttyS\d/.test(path))
    .map(({ path, manufacturer }) => ({ channel: path, detail: manufacturer }));
}
