const { internal } = require("./helpers");

const { DeclaredSettings } = internal("base/setting-declarations");
const { Settings } = internal("base/settings");

/** Makes values to try out of the declarations alone, so that a new setting or driver needs no new test. */

/** Undefined stands for a setting that is missing. */
const ANY_KIND = [undefined, "", "x", {}];
const BY_KIND = {
  text: [" ", "1", 7, "7FF", "1.5", "-1", true],
  number: [" ", "1.5", true],
  flag: [true, false, "true", 1],
  choice: [true],
  rows: [[], [{}], [null]],
  special: [[], ["x"], [7], 7],
};

function valuesFor({ kind, limits, choices = [], ifMissing, initial }) {
  // The ids of config nodes are the same in each flow of trials.
  if (kind === "reference") return [undefined, "", "gone"];
  const edges = limits ? [limits.min - 1, String(limits.min), limits.max, String(limits.max + 1)] : [];
  return [...new Set([...ANY_KIND, ...BY_KIND[kind], ...edges, ...choices, ifMissing, initial])];
}

/** Changes of one other setting that could make a setting count. */
function switchesOf(declared) {
  return Object.entries(declared).flatMap(([key, { kind, choices, limits, variants }]) => {
    if (variants?.by === undefined && kind === "choice") return choices.map((value) => ({ [key]: value }));
    if (kind === "flag") return [{ [key]: true }, { [key]: false }];
    return limits ? [{ [key]: limits.max }] : [];
  });
}

/** `base`, with as few changes as it takes for the setting to count. */
function whereItCounts(declared, base, key) {
  const switches = switchesOf(declared);
  const pairs = switches.flatMap((first) => switches.map((second) => ({ ...first, ...second })));
  const counts = (values) => {
    try {
      return new DeclaredSettings(declared, new Settings(values)).active(key) !== undefined;
    } catch {
      return false;
    }
  };
  const change = [{}, ...switches, ...pairs].find((each) => counts({ ...base, ...each }));
  if (!change) throw new Error(`Found no settings with which ${key} counts`);
  return { ...base, ...change };
}

/**
 * Gives `{ setting, value, stored }` for each value of each setting, variant and column.
 * `base` has settings that are right. `also` has what to add to it for a variant or a setting, by its name.
 * `values` replaces the values that are tried for a setting.
 */
function trialsOf(declared, { base = {}, also = {}, values = {} }) {
  return Object.entries(declared).flatMap(([key, declaration]) => {
    const { by, settings = { "": declaration } } = declaration.variants ?? {};
    return Object.entries(settings).flatMap(([variant, setting]) => {
      const start = { ...base, ...also[variant], ...also[key], ...(by && { [by]: variant }) };
      const around = whereItCounts(declared, start, key);
      const name = by ? `${key} of ${variant}` : key;
      const trial = (others, value) => ({ setting: name, value, stored: { ...others, [key]: value } });
      const tried = values[key] ?? [...new Set([...valuesFor(setting), around[key]])];
      const [firstRow] = [around[key]].flat();
      const inColumns = setting.rows ? trialsOf(setting.rows.columns, { base: firstRow, also }) : [];
      return [
        ...tried.map((value) => trial(around, value)),
        // Where it does not count, even a wrong value must pass.
        trial(start, {}),
        ...inColumns.map((each) => ({
          ...each,
          setting: `${name}.${each.setting}`,
          stored: { ...around, [key]: [each.stored] },
        })),
      ];
    });
  });
}

module.exports = { trialsOf };
