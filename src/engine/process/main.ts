import { Settings } from "../../base/settings";
import { configureBus } from "../../bus/configure";
import { loadDriver } from "../../bus/drivers/load";
import { ControlPipe } from "../ipc/control-pipe";
import type { Command, EngineReport } from "../ipc/control-messages";
import { openPipesToNodeRed } from "../ipc/pipes";
import { Engine } from "./engine";
import { requestFineTimers } from "./fine-timers";
import { startOrphanGuard } from "./orphan-guard";
import { watchParent } from "./parent-watch";

/** The engine's process. It lives as long as its control pipe, which the system closes however Node-RED ends. */

const CLOSE_MS = 1000;
/** By then a Node-RED that got the same signal has closed the bus. */
const AFTER_SIGNAL_MS = 1000;

const nodeRedPid = Number(process.argv[2]);
const hasNodeRedEnded = watchParent(nodeRedPid);
const { commands, reports, frames } = openPipesToNodeRed();
const control = new ControlPipe<EngineReport, Command>(obey);
control.readFrom(commands);
control.writeTo(reports);

let engine: Engine | undefined;
let isEnding = false;
let signalledAt = Infinity;

function open({ settings, startAllowance }: Extract<Command, { type: "open" }>): Engine {
  const configuration = configureBus(new Settings(settings), true);
  if (loadDriver(configuration.driver).canHang)
    void startOrphanGuard({ parentId: nodeRedPid, closeMs: CLOSE_MS });
  const timerWarning = requestFineTimers();
  const opened = new Engine(configuration, startAllowance, control, frames);
  if (timerWarning) opened.warn(timerWarning);
  return opened;
}

function obey(command: Command, attached: Buffer): void {
  // Commands can outlast Node-RED in the pipe.
  if (command.type === "close" || hasNodeRedEnded()) end();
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

commands.on("end", end).on("close", end);

// Service managers signal this process too. The services stop, but frames are
// still received until Node-RED has closed its nodes in good order.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP", "SIGUSR2"] as const) {
  process.on(signal, () => {
    engine?.halt();
    signalledAt = Math.min(signalledAt, performance.now());
  });
}
