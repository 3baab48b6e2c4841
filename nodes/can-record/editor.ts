import { nameInFolder, namesFolder } from "../../src/logs/log-names";
import { endingProblem, type FormatChoice } from "../../src/logs/record-formats";
import { note, t, valueOf } from "../editor/dom";
import { baseName, field, TOOL_PALETTE } from "../editor/form";
import { registerNode } from "../editor/register-node";
import { SETTINGS } from "./settings";

/** Says below the field what is wrong with the name, or which file a folder gets. */
function explainFile(): void {
  const file = field("file");
  const format = field("format");
  const place = $("#can-file-note");
  const explain = (): void => {
    const path = valueOf(file).trim();
    const problem = endingProblem(path, valueOf(format) as FormatChoice);
    place.empty();
    if (problem) place.append(note(problem, "error"));
    else if (namesFolder(path)) place.append(note(t("inFolder", { name: nameInFolder(valueOf(format)) })));
  };
  file.add(format).on("input change", explain);
  explain();
}

registerNode(SETTINGS, {
  ...TOOL_PALETTE,
  paletteLabel: "CAN record",
  inputs: 1,
  outputs: 1,
  label: ({ file }) => `record ${baseName(file ?? "")}`,
  inputLabels: () => t("port.input"),
  outputLabels: () => t("port.finished"),
  prepare() {
    explainFile();
    return {};
  },
});
