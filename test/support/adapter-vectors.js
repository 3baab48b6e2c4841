const { referenceVectors } = require("./helpers");

/** A test of what another implementation did, which is skipped without the corpus. */
function itHolds(name, title, test) {
  it(title, async function () {
    const { steps } = (referenceVectors("adapter") || this.skip())[name];
    const frames = steps.filter(({ step }) => step?.startsWith("frame "));
    await test({
      steps,
      texts: frames.map(({ step }) => step.slice("frame ".length)),
      results: frames.map(({ did }) => did[0]),
    });
  });
}

module.exports = { itHolds };
