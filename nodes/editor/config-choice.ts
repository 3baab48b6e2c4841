import { fillSelect, valueOf } from "./dom";
import { configLabel } from "./form";
import { configNodes, runningCopies } from "./scopes";

export interface RunningConfig {
  /** The id that the runtime knows it by, and that of the node in the editor. */
  id: string;
  nodeId: string;
  label: string;
}

/** One inside a subflow is there once for each use of that. */
export function runningConfigs(type: string): RunningConfig[] {
  return configNodes(type).flatMap((node) =>
    runningCopies(node).map(({ id, path }) => ({
      id,
      nodeId: node.id,
      label: [...path, configLabel(node.id)].join(" / "),
    })),
  );
}

/** Fills a drop-down. It keeps the user's choice while that exists, and otherwise takes the first. */
export function offerConfigs(
  select: JQuery,
  configs: readonly RunningConfig[],
  noneText?: string,
): RunningConfig | undefined {
  const choices = [
    ...configs.map(({ id, label }) => [id, label] as const),
    ...(noneText ? [["", noneText] as const] : []),
  ];
  const key = JSON.stringify(choices);
  if (select.data("choices") === undefined) select.on("input", () => select.data("isChosen", true));
  if (select.data("choices") !== key) {
    const kept = select.data("isChosen") ? choices.find(([id]) => id === valueOf(select)) : undefined;
    fillSelect(select, choices, (kept ?? choices[0])?.[0] ?? "").data("choices", key);
  }
  return configs.find(({ id }) => id === valueOf(select));
}
