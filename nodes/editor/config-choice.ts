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

/** The next `offerConfigs` chooses for the user again. */
export function forgetChoice(select: JQuery): void {
  select.data({ isChosen: false, choices: "" });
}

/** Fills a drop-down. It keeps the user's choice while that exists, and otherwise takes `usual`, or the first. */
export function offerConfigs(
  select: JQuery,
  configs: readonly RunningConfig[],
  noneText?: string,
  usual?: string,
): RunningConfig | undefined {
  const choices = [
    ...configs.map(({ id, label }) => [id, label] as const),
    ...(noneText ? [["", noneText] as const] : []),
  ];
  const key = JSON.stringify([choices, usual]);
  if (select.data("choices") === undefined) select.on("input", () => select.data("isChosen", true));
  if (select.data("choices") !== key) {
    const kept = select.data("isChosen") ? choices.find(([id]) => id === valueOf(select)) : undefined;
    fillSelect(select, choices, kept?.[0] ?? usual ?? choices[0]?.[0] ?? "").data("choices", key);
  }
  return configs.find(({ id }) => id === valueOf(select));
}
