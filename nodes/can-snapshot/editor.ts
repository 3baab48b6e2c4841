import { givesFramesOrAnswers } from "../editor/bus-or-wire";
import { followDatabaseField } from "../editor/database-field";
import { t } from "../editor/dom";
import { listLabel, listOf, TOOL_PALETTE } from "../editor/form";
import { MessagePicker } from "../editor/message-picker";
import { registerNode } from "../editor/register-node";
import { SETTINGS } from "./settings";

registerNode(SETTINGS, {
  ...TOOL_PALETTE,
  paletteLabel: "CAN snapshot",
  inputs: 1,
  outputs: 1,
  deployCheck: "with its database",
  readsWireFrom: givesFramesOrAnswers,
  label: ({ messages, signals }) => `snapshot ${listLabel([...listOf(messages), ...listOf(signals)])}`,
  inputLabels: () => t("port.request"),
  outputLabels: () => t("port.signals"),
  prepare({ messages, signals }) {
    const picked = { messages: listOf(messages), signals: listOf(signals) };
    const picker = new MessagePicker($("#can-picker"), picked, t("all"));
    followDatabaseField((known) => picker.show(known?.database.messages));
    return { messages: () => picker.picked.messages, signals: () => picker.picked.signals };
  },
});
