import type { EditorNodeProperties } from "node-red";
import { MAX_TIMER_MS } from "../../src/base/clock";
import { stepName } from "../can-watch/step-name";
import { element, note, t } from "../editor/dom";
import { listOf, optionalNumber, showDefaults, showRowsByChoice, TOOL_PALETTE } from "../editor/form";

interface Properties extends EditorNodeProperties {
  steps?: string[];
  end?: string;
  timeout?: string;
}

const PORTS = ["summary", "junit", "page"];

/** The names of the steps in all flows, with those of this tab first. */
function stepsFrom(tab: string | undefined): string[] {
  const nodes = RED.nodes.filterNodes({ type: "can-watch" }) as unknown as Record<string, unknown>[];
  const steps = nodes.filter(({ mode }) => mode === "expect");
  return [...new Set([...steps.filter(({ z }) => z === tab), ...steps].map(stepName))];
}

function showSteps(chosen: string[], tab: string | undefined): void {
  const known = stepsFrom(tab);
  const rows = [...new Set([...known, ...chosen])].map((name) => {
    const box = element("input").attr("type", "checkbox").val(name).prop("checked", chosen.includes(name));
    return element(
      "label",
      "",
      box,
      name,
      known.includes(name) ? undefined : element("span", "can-error", ` ${t("gone")}`),
    );
  });
  $("#can-steps-hint").append(note(t(rows.length > 0 ? "stepsHint" : "noSteps")));
  $("#can-steps").append(rows);
}

RED.nodes.registerType<Properties>("can-report", {
  ...TOOL_PALETTE,
  icon: "can-report.svg",
  paletteLabel: "CAN report",
  inputs: 1,
  outputs: PORTS.length,
  defaults: {
    name: { value: "" },
    steps: { value: [] },
    end: { value: "auto" },
    timeout: { value: "", validate: optionalNumber(1, MAX_TIMER_MS) },
  },
  label() {
    return this.name || "test report";
  },
  inputLabels: () => t("port.command"),
  outputLabels: (index: number) => t(`port.${PORTS[index]}`),
  oneditprepare() {
    showDefaults(this);
    showRowsByChoice();
    showSteps(listOf(this.steps), (this as { z?: string }).z);
  },
  oneditsave() {
    this.steps = $("#can-steps input:checked")
      .toArray()
      .map((box) => String($(box).val()));
  },
});
