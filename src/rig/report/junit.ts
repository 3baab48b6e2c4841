import { escaped } from "./markup";
import type { StepResult, Summary } from "./test-run";

function seconds(ms = 0): string {
  return (ms / 1000).toFixed(3);
}

/** A step that never ran is an error. As "skipped", it would leave a CI server's verdict green. */
function testCase({ name, outcome, elapsedMs, message }: StepResult, title: string): string {
  const start = `    <testcase classname="${escaped(title)}" name="${escaped(name)}" time="${seconds(elapsedMs)}"`;
  if (outcome === "passed") return `${start}/>`;
  const tag = outcome === "failed" ? "failure" : "error";
  return `${start}>\n      <${tag} type="${outcome}" message="${escaped(message)}">${escaped(message)}</${tag}>\n    </testcase>`;
}

/** JUnit XML, as CI servers read it. */
export function formatJunit({ title, counts, startedAt, durationMs, steps }: Summary): string {
  const isEmpty = counts.total === 0;
  const cases: StepResult[] = isEmpty
    ? [{ name: title, outcome: "error", message: "The test has no steps" }]
    : steps;
  const errors = isEmpty ? 1 : counts.errors + counts.notRun;
  const totals = `name="${escaped(title)}" tests="${counts.total || 1}" failures="${counts.failed}" errors="${errors}" time="${seconds(durationMs)}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite ${totals} skipped="0" timestamp="${startedAt.slice(0, 19)}">`,
    ...cases.map((step) => testCase(step, title)),
    "  </testsuite>",
    "</testsuites>\n",
  ].join("\n");
}
