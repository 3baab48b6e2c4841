import { fork } from "node:child_process";
import { join } from "node:path";
import { type Step, type StepResult, TestRun } from "../src/rig/report/test-run";
import { endProcess } from "./end-process";
import { CLOSE_MS, ENDING_SIGNALS, type Job, type Notice } from "./protocol";

export interface Printer {
  step(result: StepResult): void;
  /** A warning or an error of the flow's. */
  log(text: string): void;
}

export interface Ending {
  run: TestRun;
  steps: Step[];
  /** What kept the test from its end. */
  trouble?: { cause: string; couldRun: boolean };
}

/** When a test is broken off, a stuck Node-RED gets no longer than this, since its engines go on sending. */
const STUCK_MS = 1000;
/** Time for the flow to write a report that it has just made. */
const AFTER_REPORT_MS = 300;

/** Runs the flow until its steps are over, or the time is up. */
export async function runTest(job: Job, timeoutMs: number, printer: Printer): Promise<Ending> {
  const child = fork(join(__dirname, "flow-process.js"), [String(process.pid)], {
    execArgv: [],
    stdio: ["ignore", "inherit", "inherit", "ipc"],
  });
  const ending: Ending = { run: new TestRun(), steps: [] };
  let started: Extract<Notice, { type: "started" }> | undefined;
  let areReportsDue = true;
  let isOver = false;
  let quiet: NodeJS.Timeout | undefined;
  let limit: NodeJS.Timeout | undefined;

  await new Promise<void>((resolve) => {
    const end = (cause?: string, couldRun = false): void => {
      if (!isOver && cause !== undefined) ending.trouble = { cause, couldRun };
      isOver = true;
      resolve();
    };
    const take = (notice: Notice): void => {
      if (notice.type === "log") return printer.log(notice.text);
      if (notice.type === "cannot run") return end(notice.cause);
      if (notice.type === "started") {
        started = notice;
        ending.steps = notice.steps;
      } else if (notice.type === "reported") areReportsDue = false;
      else {
        // The time until Node-RED has started is not the test's.
        if (!ending.run.hasBegun) ending.run = new TestRun();
        ending.run.take(notice.event);
        if (notice.event.result) printer.step(notice.event.result);
      }
      clearTimeout(quiet);
      if (started?.steps.length === 0) return end();
      const remaining =
        started && !areReportsDue ? ending.run.remainingMs(started.uncovered, Infinity) : Infinity;
      if (remaining < Infinity)
        quiet = setTimeout(end, Math.max(remaining, started?.hasReports ? AFTER_REPORT_MS : 0));
    };
    limit = setTimeout(() => {
      const what = started ? "The test did not end" : "Node-RED did not start the flow";
      const isUnbegun = started !== undefined && !ending.run.hasBegun;
      const advice = isUnbegun
        ? `No step began: tick "Inject once" in the node that begins the first. If it only begins later, `
        : "";
      end(`${what} within ${timeoutMs / 1000} s. ${advice}--timeout gives it longer`, started !== undefined);
    }, timeoutMs);
    child.on("message", (notice: Notice) => isOver || take(notice));
    child.on("error", ({ message }) => end(`Node-RED could not be run (${message})`));
    child.on("exit", (code, signal) =>
      end(`Node-RED ended in the middle (${signal ?? `exit code ${code}`})`),
    );
    for (const signal of ENDING_SIGNALS) process.on(signal, () => end("The test was interrupted"));
    child.send(job);
  });
  for (const timer of [quiet, limit]) clearTimeout(timer);
  const hasClosed = await endProcess(child, ending.trouble ? STUCK_MS : CLOSE_MS);
  if (!hasClosed && started)
    printer.log("Node-RED was stuck and has been killed, so its recordings may lack their end");
  return ending;
}
