const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const { Dbc } = require("candied");
const { parseDbc, tempFile } = require("../test/support/helpers");
const { database, median, millisecondsOf, printTable } = require("./measure");

const text = fs.readFileSync(database("opendbc/ford_lincoln_base_pt.dbc"), "latin1");

/** The file several times over, each copy with ids and names of its own. */
function repeated(times) {
  const copyOf = (copy) => {
    const ids = new Map();
    const idOf = (id) => ids.get(id) ?? ids.set(id, 2 ** 31 + 4096 * (copy + 1) + ids.size).get(id);
    return text
      .replace(
        /\b(BO_|SG_|VAL_|BO_TX_BU_|SIG_VALTYPE_|SG_MUL_VAL_) (\d+) /g,
        (_, keyword, id) => `${keyword} ${idOf(id)} `,
      )
      .replace(/^(BO_ \d+ \w+)/gm, `$1_${copy}`);
  };
  return Array.from({ length: times }, (_, copy) => copyOf(copy)).join("\n");
}

/**
 * Median times of one call, for contenders that take turns. A turn has several calls, so that it includes
 * the garbage collections that they cause.
 */
function compareTimes(...contenders) {
  const round = () =>
    contenders.map(
      ([parse, input, calls]) =>
        Array.from({ length: calls }, () => millisecondsOf(() => parse(input))).reduce((a, b) => a + b) /
        calls,
    );
  const rounds = Array.from({ length: 13 }, round).slice(2);
  return contenders.map((_, index) => median(rounds.map((times) => times[index])));
}

/** In a new process, which is how Node-RED meets a file: the time, and how far memory grew. */
function firstParse(call, input) {
  const program = `const { parseDbc } = require("..");
    const { Dbc } = require("candied");
    const fs = require("node:fs");
    const resident = (key) => fs.readFileSync("/proc/self/status", "utf8").split(key)[1].match(/\\d+/) / 1000;
    const bytes = fs.readFileSync(process.argv[1]);
    const [before, start] = [resident("VmRSS"), performance.now()];
    ${call};
    JSON.stringify({ ms: performance.now() - start, mb: resident("VmHWM") - before })`;
  const file = tempFile("input.dbc", input);
  const runs = Array.from({ length: 5 }, () =>
    JSON.parse(execFileSync(process.execPath, ["-p", program, file], { cwd: __dirname })),
  );
  return { ms: median(runs.map(({ ms }) => ms)), mb: median(runs.map(({ mb }) => mb)) };
}

const bytes = Buffer.from(text, "latin1");
const times = {
  repeated: compareTimes([parseDbc, bytes, 10], [(input) => new Dbc().load(input), text, 2]),
  "first in a new process": ["parseDbc(bytes)", "new Dbc().load(String(bytes))"].map(
    (call) => firstParse(call, bytes).ms,
  ),
};
printTable(
  Object.entries(times).map(([parse, [ours, theirs]]) => ({
    parse,
    "parseDbc, ms": ours,
    "candied, ms": theirs,
    "× candied": theirs / ours,
  })),
);

const filled = (piece) => (times) => `BO_ 1 M: 8 N\n${piece.repeat((times * 807000) / piece.length)}`;
const kinds = {
  "the same file": repeated,
  "on one line": (times) => repeated(times).replace(/\s*\n/g, " "),
  "unclosed quotes": filled('CM_ BO_ 1 "never closed;\n'),
  "one endless word": filled("x"),
  "one endless string": (times) => `CM_ "${filled('\\" ')(times).replace("\n", " ")}`,
};
printTable(
  Object.entries(kinds).map(([input, make]) => {
    const [once, tenfold] = [1, 10].map((times) => Buffer.from(make(times), "latin1"));
    const [small, large] = compareTimes([parseDbc, once, 10], [parseDbc, tenfold, 1]);
    return {
      input,
      ms: small,
      "ms at 10× the size": large,
      ratio: large / small,
      "peak MB": firstParse("parseDbc(bytes)", once).mb,
      "MB at 10×": firstParse("parseDbc(bytes)", tenfold).mb,
    };
  }),
);
