import type { SignalDescription } from "../../../src/signals/description/description";
import { element, icon, t } from "../../editor/dom";

/** The mark of a signal that tells senders apart. It is hidden while the signal is no key. */
export function keyIcon(signal: SignalDescription): JQuery {
  const title = t("key.mark");
  const mark = icon("key").addClass("can-key").attr({ title, role: "img", "aria-label": title });
  return mark.data("signal", signal).prop("hidden", !signal.key);
}

export function updateKeyIcons(view: JQuery): void {
  for (const mark of view.find(".can-key").toArray())
    mark.hidden = !($(mark).data("signal") as SignalDescription).key;
}

/** The check box that makes a signal a key, with its hint. */
export function keyBox(isKey: boolean, onChange: (isKey: boolean) => void): JQuery {
  const box = element("input").attr({ type: "checkbox", "data-field": "key" }).prop("checked", isKey);
  box.on("input", () => onChange(box.is(":checked")));
  const label = element("label", "", box, t("own.key"));
  return element("div", "can-key-box", label, element("div", "can-hint", t("key.hint")));
}
