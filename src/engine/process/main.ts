import { Socket } from "node:net";
import { Settings } from "../../base/settings";
import { configureBus } from "../../bus/configure";
import { loadDriver } from "../../bus/drivers/load";
import { ControlPipe } from "../ipc/control-pipe";
import { type Command, CONTROL_FD, type EngineReport, FRAMES_FD } from "../ipc/control-messages";
import { Engine } from "./engine";
import { startOrphanGuard } from "./orphan-guard";

/** The engine's process. It lives as long as its control pipe, which the system closes however Node-RED ends. */

const CLOSE_MS = 1000;
/** By then a Node-RED that got the same signal has closed the bus. */
const AFTER_SIGNAL_MS = 1000;

const nodeRedPid = Number(process.argv[2]);
const pipe = new Socket({ fd: CONTROL_FD });
const frames = new Socket({ fd: FRAMES_FD, readable: false }).on("error", () => undefined);
const control = new ControlPipe<EngineReport, Command>(pipe, obey);

let engine: Engine | undefined;
let isEnding = false;
let signalledAt = Infinity;

function open({ settings, startAllowance }: Extract<Command, { type: "open" }>): Engine {
  const configuration = configureBus(new Settings(settings), true);
  if (loadDriver(configuration.driver).canHang)
    void startOrphanGuard({ parentId: nodeRedPid, closeMs: CLOSE_MS });
  return new Engine(configuration, startAllowance, control, frames);
}

function obey(command: Command, attached: Buffer): void {
  // Commands can outlast Node-RED in the pipe.
  if (command.type === "close" || process.ppid !== nodeRedPid) end();
  else if (isEnding) return;
  else if (command.type === "open") engine = open(command);
  else engine?.obey(command, attached);
  if (performance.now() - signalledAt > AFTER_SIGNAL_MS) end();
}

function end(): void {
  if (isEnding) return;
  isEnding = true;
  setTimeout(() => process.exit(), CLOSE_MS);
  void (engine?.close() ?? Promise.resolve()).then(() => process.exit());
}

pipe.on("end", end).on("close", end);

// Service managers, and Ctrl-C on Windows, signal this process too. The services stop, but frames are
// still received until Node-RED has closed its nodes in good order.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK", "SIGUSR2"] as const) {
  process.on(signal, () => {
    engine?.halt();
    signalledAt = Math.min(signalledAt, performance.now());
  });
}
