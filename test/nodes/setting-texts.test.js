const { assert, ROOT } = require("../support/helpers");

const TYPES = Object.keys(require(`${ROOT}/package.json`)["node-red"].nodes);

/** The keys of the texts by which dialogs and errors name these settings and their columns. */
function labelKeys(declared) {
  return Object.entries(declared).flatMap(([key, { kind, rows }]) => {
    if (kind === "special") return [];
    const columns = Object.keys(rows?.columns ?? {}).map((column) => `column.${key}.${column}`);
    return [`label.${key}`, ...(rows ? [`rowName.${key}`] : []), ...columns];
  });
}

function missingTexts(type, keys) {
  const texts = require(`${ROOT}/dist/nodes/${type}/locales/en-US/${type}.json`);
  return keys.filter((key) => typeof key.split(".").reduce((part, step) => part?.[step], texts) !== "string");
}

describe("the texts of the dialogs", () => {
  for (const type of TYPES) {
    it(`have a label for each setting of ${type}`, () => {
      const { SETTINGS } = require(`${ROOT}/dist/nodes/${type}/settings`);
      assert.deepEqual(missingTexts(type, labelKeys(SETTINGS)), []);
    });
  }

  it("have a name for each driver", () => {
    const { SETTINGS } = require(`${ROOT}/dist/nodes/can-bus/settings`);
    const keys = SETTINGS.driver.choices.map((driver) => `driver.${driver}`);
    assert.deepEqual(missingTexts("can-bus", keys), []);
  });
});
