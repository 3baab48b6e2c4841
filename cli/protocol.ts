import type { Step, StepEvent } from "../src/rig/report/test-run";
import type { FlowNode } from "./flow-file";

/** What the command and the process that runs the flow tell each other. */

/** How long Node-RED may take to close its nodes. */
export const CLOSE_MS = 5000;
/** Both processes heed them, since a terminal sends them to both. */
export const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export interface Job {
  nodeRed: string;
  nodes: FlowNode[];
  userDir: string;
  flowFolder: string;
}

export type Order = Job | "stop";

export type Notice =
  /** The flows run. `steps` are all of them, and `uncovered` those that no report waits for. */
  | { type: "started"; steps: Step[]; uncovered: Step[]; hasReports: boolean }
  | { type: "step"; event: StepEvent }
  | { type: "reported" }
  | { type: "log"; text: string }
  | { type: "cannot run"; cause: string };
