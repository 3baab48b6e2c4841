#!/usr/bin/env node
import { mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import { toError } from "../src/base/errors";
import { formatJunit } from "../src/rig/report/junit";
import { formatPage } from "../src/rig/report/page";
import { type StepResult, type Summary, TestRun, verdictOf } from "../src/rig/report/test-run";
import { readArguments, type TestOptions, USAGE } from "./arguments";
import { findNodeRed } from "./find-node-red";
import { readFlow, titleOf } from "./flow-file";
import { type Ending, runTest } from "./run-test";

const EXIT = { passed: 0, failed: 1, couldNotRun: 2 };

/** Names come from the flow, and must not steer the terminal. */
function printable(text: string): string {
  return text.replace(/\p{Cc}+/gu, " ");
}

function printStep({ outcome, name, elapsedMs, message }: StepResult): void {
  const time = elapsedMs === undefined ? "" : ` (${Math.round(elapsedMs)} ms)`;
  console.log(
    printable(
      `${outcome.toUpperCase().padEnd(8)}${name}${time}${message === undefined ? "" : `: ${message}`}`,
    ),
  );
}

function writeReports({ junit, html }: TestOptions, summary: Summary): void {
  for (const [file, format] of [
    [junit, formatJunit],
    [html, formatPage],
  ] as const) {
    if (file === undefined) continue;
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, format(summary));
  }
}

async function test(options: TestOptions): Promise<number> {
  const { flowFile, userDir, timeoutMs } = options;
  let title = basename(flowFile, ".json");
  let ending: Ending;
  try {
    const job = {
      nodes: readFlow(flowFile),
      nodeRed: findNodeRed(userDir),
      userDir,
      flowFolder: dirname(flowFile),
    };
    title = titleOf(job.nodes, flowFile);
    ending = await runTest(job, timeoutMs, {
      step: printStep,
      log: (text) => console.error(printable(text)),
    });
  } catch (thrown) {
    ending = { run: new TestRun(), steps: [], trouble: { cause: toError(thrown).message, couldRun: false } };
  }
  const { run, steps, trouble } = ending;
  run.unfinished(steps).forEach(printStep);
  if (trouble) {
    console.error(printable(trouble.cause));
    // Also in the reports, so that they never look better than the exit code.
    const name = "Running the flow";
    run.take({ step: { id: "", name }, result: { name, outcome: "error", message: trouble.cause } });
  }
  const summary = run.summarise(title, steps);
  writeReports(options, summary);
  if (trouble?.couldRun === false) return EXIT.couldNotRun;
  console.log(`\n${summary.passed ? "Passed" : "Failed"}${trouble ? "" : `: ${verdictOf(summary)}`}.`);
  return summary.passed ? EXIT.passed : EXIT.failed;
}

async function main(args: string[]): Promise<number> {
  let options: TestOptions | undefined;
  try {
    options = readArguments(args);
  } catch (thrown) {
    throw new Error(`${toError(thrown).message}\n\n${USAGE}`, { cause: thrown });
  }
  if (options) return test(options);
  console.log(USAGE);
  return EXIT.passed;
}

main(process.argv.slice(2)).then(
  (code) => (process.exitCode = code),
  (thrown: unknown) => {
    console.error(toError(thrown).message);
    process.exitCode = EXIT.couldNotRun;
  },
);
