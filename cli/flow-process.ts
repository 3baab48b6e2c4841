import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import type { NodeAPI } from "node-red";
import { TestBoard } from "../nodes/runtime/test-board";
import { toError } from "../src/base/errors";
import { startOrphanGuard } from "../src/engine/process/orphan-guard";
import { CLOSE_MS, ENDING_SIGNALS, type Job, type Notice, type Order } from "./protocol";

/** Runs a flow in Node-RED, with no server, and stores nothing. In a process of its own, a flow that hangs can be ended. */

/** Node-RED's API for programs that embed it. */
interface Embedded extends Pick<NodeAPI, "events"> {
  init(settings: object): void;
  start(): Promise<void>;
  stop(): Promise<void>;
}

interface LogEntry {
  msg: unknown;
  type?: string;
  name?: string;
}

interface RuntimeEvent {
  id: string;
  payload?: { error?: string; types?: string[]; modules?: { module: string }[] };
}

const PACKAGE = join(__dirname, "../..");
/** Node-RED remarks on files that a flow's folder need not have. */
const ABOUT_STORAGE = /ENOENT.*package\.json|unencrypted credentials/;
const CHECK_MS = 50;

function tell(notice: Notice): void {
  // Without a callback, writing to a command that has just been killed would crash this process with its files open.
  if (process.connected) process.send?.(notice, () => undefined);
}

function logLine({ msg, type, name }: LogEntry): void {
  if (type === undefined && ABOUT_STORAGE.test(String(msg))) return;
  const text = msg instanceof Error ? msg.message : String(msg);
  tell({ type: "log", text: type === undefined ? text : `${name || type}: ${text}` });
}

function settingsFor({ nodes, userDir, flowFolder }: Job): object {
  const give = (value?: unknown) => (): Promise<unknown> => Promise.resolve(value);
  const storageModule = {
    ...{
      init: give(),
      getFlows: give(nodes),
      saveFlows: give(),
      getCredentials: give({}),
      saveCredentials: give(),
    },
    ...{ getSettings: give({}), saveSettings: give() },
  };
  // Nodes that are installed beside this package can be used too.
  const beside = basename(dirname(PACKAGE)) === "node_modules" ? [dirname(PACKAGE)] : [];
  return {
    ...{ userDir, storageModule, fileWorkingDirectory: flowFolder, nodesDir: [PACKAGE, ...beside] },
    ...{
      httpAdminRoot: false,
      httpNodeRoot: false,
      disableEditor: true,
      readOnly: true,
      credentialSecret: false,
    },
    functionExternalModules: true,
    externalModules: { autoInstall: false, palette: { allowInstall: false } },
    telemetry: { enabled: false },
    logging: { console: { level: "off" }, own: { level: "warn", handler: () => logLine } },
  };
}

function follow(RED: Embedded): void {
  const board = TestBoard.of(RED);
  board.listeners.add((event) => tell({ type: "step", event }));
  RED.events.on("runtime-event", ({ id, payload }: RuntimeEvent) => {
    if (id !== "runtime-state" || payload?.error === undefined) return;
    const lacking = payload.types ?? payload.modules?.map(({ module }) => module);
    const advice = "Install them, or name the folder that has them with --user-dir";
    const cause = lacking
      ? `The flow needs nodes or modules that are missing: ${lacking.join(", ")}. ${advice}`
      : payload.error;
    tell({ type: "cannot run", cause });
  });
  RED.events.once("flows:started", () => {
    const reports = [...board.reports];
    const covered = new Map(reports.flatMap((report) => report.steps()).map((step) => [step.id, step]));
    const uncovered = [...board.steps].filter(({ id }) => !covered.has(id));
    tell({
      type: "started",
      steps: [...covered.values(), ...uncovered],
      uncovered,
      hasReports: reports.length > 0,
    });
    const check = setInterval(() => {
      if (!reports.every(({ hasFinished }) => hasFinished)) return;
      clearInterval(check);
      tell({ type: "reported" });
    }, CHECK_MS);
  });
}

let nodeRed: Embedded | undefined;

async function run(job: Job): Promise<void> {
  await startOrphanGuard({ parentId: Number(process.argv[2]), closeMs: CLOSE_MS });
  const RED = createRequire(__filename)(job.nodeRed) as Embedded;
  RED.init(settingsFor(job));
  follow(RED);
  nodeRed = RED;
  await RED.start();
}

/** The command takes this as the sign that Node-RED is not stuck. */
function letGo(): void {
  if (process.connected) process.disconnect();
}

// Closing the nodes stops what they send, and finishes their files.
process.on("disconnect", () => void Promise.resolve(nodeRed?.stop()).finally(() => process.exit()));
for (const signal of ENDING_SIGNALS) process.on(signal, letGo);
process.on("message", (order: Order) => {
  if (order === "stop") return letGo();
  run(order).catch((thrown: unknown) =>
    tell({ type: "cannot run", cause: `Node-RED did not start (${toError(thrown).message})` }),
  );
});
