import type { EditorNodeProperties } from "node-red";
import { hex, MAX_EXTENDED_ID, parseHexId } from "../../src/frame/frame";
import { element, fillSelect, t, valueOf } from "../editor/dom";
import {
  configLabel,
  listLabel,
  listOf,
  PALETTE,
  portDefaults,
  showDefaults,
  validator,
} from "../editor/form";
import { preselecting } from "../editor/preselect";

/** Hand-written flows may give ids as numbers. */
type Filter = Partial<Record<"id" | "mask" | "format" | "type", string | number>>;

interface Properties extends EditorNodeProperties {
  bus: string;
  filters?: Filter[];
  errorFrames?: boolean;
  stateOutput?: boolean;
}

function hexText(value: string | number | undefined): string {
  return typeof value === "number" ? hex(value) : (value ?? "");
}

function isIdText(text: string): boolean {
  return text.trim() === "" || (parseHexId(text)?.id ?? Infinity) <= MAX_EXTENDED_ID;
}

function hexInput(name: "id" | "mask", filter: Filter): JQuery {
  const input = element("input", `can-filter-${name}`).attr({
    type: "text",
    placeholder: t(`filter.${name}`),
    title: t(`filter.${name}Tip`),
  });
  input.on("input", () => input.toggleClass("input-error", !isIdText(valueOf(input))));
  return input.val(hexText(filter[name])).trigger("input");
}

function choiceInput(name: "format" | "type", choices: string[], filter: Filter): JQuery {
  const texts = choices.map((choice) => [choice, t(`filter.${name}s.${choice}`)] as const);
  return fillSelect(element("select", `can-filter-${name}`), texts, String(filter[name] ?? "any"));
}

function filterRow(filter: Filter): JQuery {
  const format = choiceInput("format", ["any", "standard", "extended"], filter);
  const type = choiceInput("type", ["any", "data", "remote", "error"], filter);
  return element("div", "can-filter", hexInput("id", filter), hexInput("mask", filter), format, type);
}

const preselect = preselecting(["bus"]);

RED.nodes.registerType<Properties>("can-in", {
  ...PALETTE,
  icon: "can-in.svg",
  paletteLabel: "CAN in",
  inputs: 0,
  outputs: 1,
  defaults: {
    name: { value: "" },
    bus: { value: "", type: "can-bus", required: true },
    filters: {
      value: [],
      validate: validator((filters) => {
        const texts = listOf(filters as Filter[]).flatMap(({ id, mask }) => [hexText(id), hexText(mask)]);
        return texts.every(isIdText) ? undefined : t("filter.invalid");
      }),
    },
    errorFrames: { value: false },
    stateOutput: { value: false },
    ...portDefaults({ outputs: 1 }),
  },
  label() {
    const ids = listOf(this.filters).map(({ id }) => hexText(id));
    return (
      this.name || [configLabel(this.bus) || "CAN", "in", listLabel(ids.filter(Boolean))].join(" ").trim()
    );
  },
  outputLabels: (index: number) => t(index === 0 ? "port.frame" : "port.state"),
  onadd() {
    preselect.onAdd(this);
  },
  oneditprepare() {
    preselect.inDialog(this);
    showDefaults(this);
    const list = $("#can-filters").editableList({
      height: "auto",
      removable: true,
      addButton: t("filter.add"),
      addItem: (row: JQuery, _index: number, filter: Filter) => row.append(filterRow(filter)),
    });
    for (const filter of listOf(this.filters)) list.editableList("addItem", filter);
  },
  oneditsave() {
    this.filters = $("#can-filters .can-filter")
      .toArray()
      .map((row) =>
        Object.fromEntries(
          ["id", "mask", "format", "type"].map((name) => [
            name,
            valueOf($(row).find(`.can-filter-${name}`)).trim(),
          ]),
        ),
      );
    $("#node-input-outputs").val($("#node-input-stateOutput").prop("checked") ? 2 : 1);
  },
});
