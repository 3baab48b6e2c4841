const path = require("node:path");
const { after, before, describe, it } = require("node:test");

/** `without-mocha.js LAUNCHER FILE...` runs test files on an emulated Node.js, which for ARMv7 is too old for mocha. */

const [launcher, ...files] = process.argv.slice(2);
// A child process has to be emulated too.
process.execPath = launcher;
Object.assign(globalThis, { after, before, describe, it });
for (const file of files) require(path.resolve(file));
