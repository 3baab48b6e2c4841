import type { FieldPath } from "../../../src/base/errors";
import { type Additions, additionsFault } from "../../../src/database/additions";
import { keyMarksRule } from "../../../src/database/key-marks";
import { messageShape, signalShape } from "../../../src/signals/description/description-shapes";
import type { Fault } from "../../../src/signals/description/fault";
import { t } from "../../editor/dom";
import { listOf } from "../../editor/form";
import { wrongField } from "./signals/field-labels";

/** The first thing that is wrong with the user's own signals, as far as can be told without the file. */
export function additionsProblem(additions: Additions | undefined): string | undefined {
  if (additions?.keys !== undefined && !keyMarksRule.test(additions.keys)) return t("key.unreadable");
  const ofTheWhole = additions == null ? undefined : additionsFault(additions);
  if (ofTheWhole) return `${t("tabs.own")}: ${ofTheWhole.text}`;
  const messages = listOf(additions?.messages);
  const explain = (path: FieldPath, fault: Fault | undefined): string | undefined => {
    if (!fault) return undefined;
    const wrong = wrongField(messages, { field: [...path, fault.property ?? ""], cause: fault.cause });
    return `${t("tabs.own")}: ${wrong?.text ?? fault.text}`;
  };
  const problems = messages.flatMap((message, index) => [
    explain(["messages", index], messageShape(message)),
    ...listOf(message.signals).map((signal, place) =>
      explain(["messages", index, "signals", place], signalShape(signal)),
    ),
  ]);
  return problems.find(Boolean);
}
