const { spawnSync } = require("node:child_process");
const { corpus, exampleFile } = require("../test/support/helpers");
const { PYTHON } = require("../test/support/programs");

const quantile = (values, fraction) =>
  Float64Array.from(values).sort()[Math.min(values.length - 1, Math.floor(values.length * fraction))];
const median = (values) => quantile(values, 0.5);

/** Results land here, so that none can be optimised away. */
const kept = new Array(256);

/** Calls per second over the inputs, for about `ms`. */
function rateOf(action, inputs, ms) {
  const start = performance.now();
  let calls = 0;
  do {
    for (let index = 0; index < inputs.length; index++) kept[index & 255] = action(inputs[index]);
    calls += inputs.length;
  } while (performance.now() - start < ms);
  if (kept[0] === undefined) throw new Error("The benchmark gave no result");
  return (calls * 1000) / (performance.now() - start);
}

/** Median rates of contenders that take turns, so that a busy moment hits them alike. */
function compareRates(contenders) {
  const entries = Object.entries(contenders);
  for (const [, [action, inputs]] of entries) rateOf(action, inputs, 2500);
  const rounds = Array.from({ length: 7 }, () =>
    entries.map(([, [action, inputs]]) => rateOf(action, inputs, 200)),
  );
  return Object.fromEntries(
    entries.map(([name], index) => [name, median(rounds.map((round) => round[index]))]),
  );
}

function millisecondsOf(action) {
  const start = performance.now();
  kept[0] = action();
  return performance.now() - start;
}

/** The number that a Python program prints, or NaN if it or its package is missing. */
function python(program, ...parameters) {
  const { stdout, status } = spawnSync(PYTHON, ["-c", program, ...parameters], { encoding: "utf8" });
  return status === 0 ? Number(stdout.trim().split("\n").at(-1)) : NaN;
}

/** Repeatable bytes. */
function randomBytes(length, seed) {
  let state = Math.imul(seed + 1, 2654435761);
  return Buffer.from(Array.from({ length }, () => (state = Math.imul(state, 1664525) + 1013904223) >>> 24));
}

const database = (name) => corpus("dbc", name) ?? exampleFile("vehicle.dbc");
const rounded = (value) =>
  Number.isNaN(value)
    ? "not measured"
    : Number(value.toPrecision(3)).toLocaleString("en-US", { maximumFractionDigits: 4 });

function printTable(rows) {
  const heads = Object.keys(rows[0]);
  const cells = rows.map((row) =>
    Object.values(row).map((cell) => (typeof cell === "number" ? rounded(cell) : cell)),
  );
  for (const line of [heads, heads.map(() => "---"), ...cells]) console.log(`| ${line.join(" | ")} |`);
  console.log();
}

module.exports = {
  compareRates,
  database,
  median,
  millisecondsOf,
  printTable,
  python,
  quantile,
  randomBytes,
};
