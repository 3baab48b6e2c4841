import { escaped } from "./markup";
import { seenIn } from "./step-result";
import { type StepResult, type Summary, verdictOf } from "./test-run";

const STYLE = `
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; }
h1, td { overflow-wrap: anywhere; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: 0.4rem 0.6rem; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top; }
td:first-child, td:last-child { white-space: nowrap; }
small { display: block; color: #555; }
.verdict { padding: 0.6rem 1rem; border-left: 6px solid; font-size: 1.2rem; background: #f6f6f6; }
.good { color: #176b2c; font-weight: 600; }
.bad { color: #b3261e; font-weight: 600; }`;

function row(step: StepResult): string {
  const { name, outcome, expected, elapsedMs, message } = step;
  const cells = [
    `${escaped(name)}${message === undefined ? "" : `<small>${escaped(message)}</small>`}`,
    escaped(expected),
    escaped(seenIn(step)),
    elapsedMs === undefined ? "" : `${Math.round(elapsedMs)} ms`,
  ];
  return `<tr><td class="${outcome === "passed" ? "good" : "bad"}">${outcome}</td>${cells.map((cell) => `<td>${cell}</td>`).join("")}</tr>`;
}

/** A web page that needs no other file and no script. */
export function formatPage(summary: Summary): string {
  const { title, passed, counts, startedAt, durationMs, steps } = summary;
  const omitted = counts.total - steps.length;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>${escaped(title)}</title>
<style>${STYLE}</style>
</head>
<body>
<h1>${escaped(title)}</h1>
<p class="verdict ${passed ? "good" : "bad"}">${passed ? "Passed" : "Failed"}: ${verdictOf(summary)}.</p>
<p>It began at ${startedAt.slice(0, 19).replace("T", " ")} UTC, and took ${(durationMs / 1000).toFixed(1)} s.</p>
<table>
<tr><th>Result</th><th>Step</th><th>Expected</th><th>Seen</th><th>Time</th></tr>
${steps.map(row).join("\n")}
</table>${omitted > 0 ? `\n<p>${omitted} more results are counted, but not listed.</p>` : ""}
</body>
</html>
`;
}
