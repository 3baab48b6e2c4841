import { stepName } from "../can-watch/step-name";
import { element, note, t } from "../editor/dom";
import { listOf, TOOL_PALETTE } from "../editor/form";
import { registerNode } from "../editor/register-node";
import { SETTINGS } from "./settings";

const PORTS = ["summary", "junit", "page"];

/** The names of the steps in all flows, with those of this tab first. */
function stepsFrom(tab: string | undefined): string[] {
  const nodes = RED.nodes.filterNodes({ type: "can-watch" }) as unknown as Record<string, unknown>[];
  const steps = nodes.filter(({ mode }) => mode === "expect");
  return [...new Set([...steps.filter(({ z }) => z === tab), ...steps].map(stepName))];
}

/** Returns the function that gives the names that are ticked. */
function editSteps(chosen: string[], tab: string | undefined): () => string[] {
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
  const list = $("#can-steps").append(rows);
  return () =>
    list
      .find("input:checked")
      .toArray()
      .map((box) => String($(box).val()));
}

registerNode(SETTINGS, {
  ...TOOL_PALETTE,
  paletteLabel: "CAN report",
  inputs: 1,
  outputs: PORTS.length,
  label: () => "test report",
  inputLabels: () => t("port.command"),
  outputLabels: (index) => t(`port.${PORTS[index]}`),
  prepare: ({ steps, z }) => ({ steps: editSteps(listOf(steps), z) }),
});
