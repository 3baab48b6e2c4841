import type { MessageDescription } from "../../src/signals/description/description";
import { followDatabaseField } from "../editor/database-field";
import { fillSelect, t, valueOf } from "../editor/dom";
import { configNode, field, listLabel, PALETTE } from "../editor/form";
import { chosenNames, MessageRows } from "../editor/message-rows";
import { registerNode, type StoredNode } from "../editor/register-node";
import { editList, storedRows } from "../editor/row-list";
import { configNodes } from "../editor/scopes";
import { textOf } from "../editor/setting-fields";
import { FRAME_COLUMNS } from "./frame-settings";
import { showPageNotes } from "./editor/page-notes";
import { SETTINGS } from "./settings";

type CyclicNode = StoredNode<typeof SETTINGS>;

const FIRST_FRAME = { id: "", data: "00 00 00 00 00 00 00 00", cycleTime: "1000" };

function framesOf({ frames }: CyclicNode): Record<string, unknown>[] {
  return storedRows(SETTINGS.frames, frames);
}

/** The list of plain frames, and the choice between them and a database. Returns the function that gives them. */
function editFrames(node: CyclicNode): () => object[] {
  const stored = framesOf(node);
  const hasDatabases = configNodes("can-dbc").length > 0 || chosenNames(node).length > 0;
  const kinds = ["messages", "frames"].map((each) => [each, t(`kind.${each}`)] as const);
  const kind = fillSelect(field("kind"), kinds, stored.length > 0 || !hasDatabases ? "frames" : "messages");
  const isPlain = (): boolean => valueOf(kind) === "frames";
  const show = (): void => void $("#can-plain-frames").toggle(isPlain());
  kind.on("change", show);
  show();
  const edited = editList(SETTINGS, "frames", stored.length > 0 ? stored : [FIRST_FRAME], FIRST_FRAME);
  return () => {
    if (!isPlain()) return [];
    // An empty list would stand for the other kind.
    return edited().length > 0 ? edited() : [{ ...FIRST_FRAME }];
  };
}

registerNode(SETTINGS, {
  ...PALETTE,
  paletteLabel: "CAN cyclic",
  inputs: 1,
  outputs: 1,
  deployCheck: "with its database",
  editorLimits: {
    messages: (node) =>
      chosenNames(node).length + framesOf(node).length > 0 ? undefined : t("nothingChosen"),
  },
  label(node) {
    const ids = framesOf(node).map(({ id }) => textOf(FRAME_COLUMNS.id, id));
    return `cyclic ${listLabel([...chosenNames(node), ...ids])}`;
  },
  inputLabels: () => t("port.input"),
  outputLabels: () => t("port.frame"),
  leftToUser: ["bus"],
  prepare(node) {
    const rows = new MessageRows(SETTINGS.messages, node);
    let messages: readonly MessageDescription[] = [];
    rows.onChange(() => showPageNotes(rows, messages));
    followDatabaseField((known) => {
      messages = known?.database.messages ?? [];
      rows.offer(messages);
      showPageNotes(rows, messages);
    });
    return { messages: () => rows.settings, frames: editFrames(node) };
  },
  outputCount: () => (configNode(valueOf(field("bus"))) ? 0 : 1),
});
