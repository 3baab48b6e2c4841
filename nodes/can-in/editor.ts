import { FILTER_SETTINGS } from "../../src/bus/filter";
import { t } from "../editor/dom";
import { configLabel, field, listLabel, PALETTE } from "../editor/form";
import { registerNode } from "../editor/register-node";
import { editList, storedRows } from "../editor/row-list";
import { textOf, valueIn } from "../editor/setting-fields";
import { SETTINGS } from "./settings";

registerNode(SETTINGS, {
  ...PALETTE,
  paletteLabel: "CAN in",
  inputs: 0,
  outputs: 1,
  label({ bus, filters }) {
    const ids = storedRows(SETTINGS.filters, filters).map(({ id }) => textOf(FILTER_SETTINGS.id, id));
    return `${configLabel(bus) || "CAN"} in ${listLabel(ids.filter(Boolean))}`;
  },
  outputLabels: (index) => t(index === 0 ? "port.frame" : "port.state"),
  prepare: ({ filters }) => ({ filters: editList(SETTINGS, "filters", filters) }),
  outputCount: () => (valueIn(field("stateOutput")) === false ? 1 : 2),
});
