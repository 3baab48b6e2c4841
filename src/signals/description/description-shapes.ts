import {
  MAX_MESSAGE_SIZE,
  type MessageDescription,
  type SignalDescription,
  type UniqueIdDescription,
} from "./description";
import { DECIMAL } from "../plan/scale";
import {
  flag,
  list,
  listOf,
  name,
  number,
  oneOf,
  record,
  recordOf,
  required,
  type Rule,
  shape,
  text,
  wholeNumber,
} from "./shape";

/** The properties of descriptions. schema/descriptions.schema.json says the same to editors. */

const MOST_BITS = MAX_MESSAGE_SIZE * 8;

const source = oneOf("payload", "frameId");
const endian = oneOf("little", "big");
const texts = listOf(text.test, "a list of texts");
const numberOrText: Rule = {
  test: (value) => text.test(value) || number.test(value),
  expected: "a number or text",
};
const attributes = recordOf(numberOrText.test, "an object of numbers and texts");

const isRange = (range: unknown): boolean =>
  Array.isArray(range) &&
  range.length === 2 &&
  Number.isSafeInteger(range[0]) &&
  Number.isSafeInteger(range[1]);
const ranges = listOf(isRange, "");
const multiplex = recordOf(
  (value) => ranges.test(value) && (value as unknown[]).length > 0,
  'ranges of whole numbers by selector, such as { "Mode": [[1, 1], [4, 7]] }',
);

const labelTable = recordOf(
  (label, key) => text.test(label) && DECIMAL.test(key),
  'texts by decimal raw value, such as { "0": "Off" }',
);
// Many signals can share one large value table.
const checkedTables = new WeakSet();
const labels: Rule = {
  ...labelTable,
  test(value) {
    if (checkedTables.has(value as object)) return true;
    const isValid = labelTable.test(value);
    if (isValid) checkedTables.add(value as object);
    return isValid;
  },
};

export const signalShape = shape({
  name: required(name),
  startBit: required(wholeNumber(0, MOST_BITS - 1)),
  bitLength: required(wholeNumber(1, MOST_BITS)),
  source,
  endian,
  format: oneOf("signed", "unsigned", "float", "double", "ascii"),
  factor: number,
  offset: number,
  scaling: number,
  min: number,
  max: number,
  unit: text,
  receivers: texts,
  comment: text,
  labels,
  startValue: numberOrText,
  multiplex,
  shortName: name,
  attributes,
  pastEnd: flag,
  key: flag,
  sharesName: flag,
} satisfies Record<keyof SignalDescription, Rule>);

export const messageShape = shape({
  name: required(name),
  id: required(wholeNumber(0, 2 ** 32 - 1)),
  size: required(wholeNumber(0, MAX_MESSAGE_SIZE)),
  signals: required(list),
  ext: flag,
  fd: flag,
  brs: flag,
  j1939: flag,
  transmitter: text,
  transmitters: texts,
  comment: text,
  cycleTime: {
    test: (value) => number.test(value) && (value as number) >= 0,
    expected: "milliseconds from 0",
  },
  sendType: text,
  fill: wholeNumber(0, 255),
  shortName: name,
  attributes,
  sharesName: flag,
} satisfies Record<keyof MessageDescription, Rule>);

export const uniqueIdShape = shape({
  source,
  startBit: required(wholeNumber(0, MOST_BITS - 1)),
  bitLength: required(wholeNumber(1, 32)),
  endian,
} satisfies Record<keyof UniqueIdDescription, Rule>);

/** It takes all that `parseDbc` gives, so that a database can be saved as JSON. */
export const descriptionsShape = shape({
  $schema: text,
  version: { ...oneOf(1), expected: "1 (a later one needs a later release of this package)" },
  messages: required(list),
  uniqueId: record,
  comment: text,
  attributes,
  nodes: list,
  buses: list,
  warnings: list,
});
