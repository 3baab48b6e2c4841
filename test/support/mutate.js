const fc = require("fast-check");
const { assert, CanError } = require("./helpers");

/** Seeded. CAN_FUZZ_SEED and CAN_FUZZ_SCALE search further than CI does. */
function check(property, numRuns, options) {
  const { CAN_FUZZ_SEED = 20240229, CAN_FUZZ_SCALE = 1 } = process.env;
  return fc.assert(property, {
    seed: Number(CAN_FUZZ_SEED),
    numRuns: Math.ceil(numRuns * Number(CAN_FUZZ_SCALE)),
    ...options,
  });
}

/** The sample with a few bytes deleted, repeated, overwritten or put in, or with its end cut off. */
function mutationsOf(sample, words = []) {
  const insertion = fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 4 }),
    fc.constantFrom("\n", "\0", "\xff\xff\xff\xff", ...words),
  );
  const edit = fc.tuple(fc.noBias(fc.nat()), fc.nat(12), fc.nat(20), insertion);
  return fc.array(edit, { minLength: 1, maxLength: 6 }).map((edits) =>
    edits.reduce((bytes, [place, length, kind, inserted]) => {
      const at = place % (bytes.length + 1);
      const extra = Buffer.from(inserted, "latin1");
      if (kind === 20) return bytes.subarray(0, at);
      const middle = [Buffer.alloc(0), bytes.subarray(at, at + length * 8), extra, extra][kind % 4];
      const skipped = [length, 0, 0, extra.length][kind % 4];
      return Buffer.concat([bytes.subarray(0, at), middle, bytes.subarray(at + skipped)]);
    }, Buffer.from(sample)),
  );
}

function assertOwnError(error) {
  assert.ok(error instanceof CanError, error?.stack);
}

/** The result, or undefined after one of the package's own errors. Any other error fails the test. */
function orOwnError(action) {
  try {
    return action();
  } catch (error) {
    return assertOwnError(error);
  }
}

module.exports = { fc, check, mutationsOf, orOwnError, assertOwnError };
