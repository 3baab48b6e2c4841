import { element, t } from "../../editor/dom";

interface Link {
  source: { id: string; output?: string };
  sourcePort: number;
  target: { type: string };
}

/** The ids of nodes from the palette whose output nobody has chosen yet. */
export const undecided = new Set<string>();

/** Charts and gauges draw one number for each message, and nothing for an object of values. */
RED.events.on("links:add", ({ source, sourcePort, target }: Link) => {
  if (!undecided.has(source.id) || sourcePort !== 0 || !/^ui[-_](?:chart|gauge)$/.test(target.type)) return;
  undecided.delete(source.id);
  source.output = "signal";
  RED.notify(element("span", "", t("forDashboard")));
});
