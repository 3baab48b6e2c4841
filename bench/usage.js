const { readProcess, statOf } = require("../test/support/processes");

const TICKS_PER_SECOND = 100;

/** Processor seconds so far, and the megabytes that the process shares with no other. */
module.exports = (pid) => {
  const [user, system] = statOf(pid).slice(11, 13).map(Number);
  const sizes = [...readProcess(pid, "smaps_rollup").matchAll(/^Private_\w+: +(\d+)/gm)];
  return {
    seconds: (user + system) / TICKS_PER_SECOND,
    megabytes: sizes.reduce((sum, [, kilobytes]) => sum + (kilobytes * 1024) / 1e6, 0),
  };
};
