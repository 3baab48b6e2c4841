import type { MessageDescription } from "../../../src/signals/description/description";
import { periodOf } from "../../../src/signals/description/send-type";
import type { RunningConfig } from "../../editor/config-choice";
import { button, element, icon, note, t, textInput, valueOf } from "../../editor/dom";
import { configNode } from "../../editor/form";
import { offerMessages } from "../../editor/message-select";
import { ask } from "../../editor/server";
import { SignalValues } from "../../editor/signal-values";
import { Repeats } from "./repeats";

/** Sends a frame, or a message's signal values, by hand. */
export class SendForm {
  private readonly message = element("select").attr("aria-label", t("monitor.whatToSend"));
  private readonly frame = textInput(t("monitor.frame"), "", "305#01 02 03");
  private readonly tableView = element("div");
  private readonly table = new SignalValues(this.tableView, {}, () => undefined);
  private readonly interval = textInput(t("monitor.interval"), "100");
  private readonly once = button(icon("paper-plane"), ` ${t("monitor.once")}`);
  private readonly repeat = button(icon("repeat"), ` ${t("monitor.repeat")}`);
  private readonly hindrance = element("div", "can-hint");
  private readonly result = element("div", "can-send-result");
  readonly view = element(
    "div",
    "can-send",
    this.message,
    this.frame,
    this.tableView,
    element("div", "can-send-buttons", this.once, this.repeat, this.interval, "ms"),
    this.hindrance,
    this.result,
  );
  private readonly repeats = new Repeats();
  private chosenMessage: () => MessageDescription | undefined = () => undefined;
  private bus: RunningConfig | undefined;
  private database = "";

  constructor() {
    this.message.on("input", () => {
      const message = this.chosenMessage();
      this.table.keepOnly(undefined);
      this.result.empty();
      this.interval.val((message && periodOf(message)) ?? valueOf(this.interval));
      this.showMessage();
    });
    this.once.on("click", () => void this.send());
    this.repeat.on("click", () => void this.send(valueOf(this.interval).trim() || "0"));
    this.view.on("keydown", "input[type=text]", ({ key, target, originalEvent }) => {
      const pressed = this.interval.is(target as HTMLElement) ? this.repeat : this.once;
      // A key that is held down would send many.
      if (key === "Enter" && !originalEvent?.repeat) pressed[0]?.click();
    });
    this.setMessages([]);
  }

  setTarget(bus: RunningConfig | undefined, database: string): void {
    this.bus = bus;
    this.database = database;
    const isListenOnly = configNode(bus?.nodeId)?.listenOnly === true;
    const hindrance = !RED.user.hasPermission("can-bus.write") ? "mayNotSend" : isListenOnly && "listenOnly";
    this.once.add(this.repeat).prop("disabled", !bus || hindrance !== false);
    this.hindrance.text(t(`monitor.${hindrance || "sendHint"}`));
  }

  setMessages(messages: readonly MessageDescription[]): void {
    this.chosenMessage = offerMessages(this.message, messages, t("monitor.plainFrame"));
    this.showMessage();
  }

  private showMessage(): void {
    this.frame.toggle(valueOf(this.message) === "");
    this.table.show(this.chosenMessage());
  }

  private async send(interval?: string): Promise<void> {
    const { bus, database } = this;
    const message = valueOf(this.message);
    if (!bus) return;
    const frame = valueOf(this.frame).trim();
    const what = message ? { database, message, values: this.table.values } : { frame };
    this.result.empty();
    const reply = await ask("send", { bus: bus.id, interval, ...what });
    if ("error" in reply) this.result.append(note(reply.error.message, "error"));
    else if (reply.sender)
      this.repeats.add(
        reply.sender,
        t("monitor.repeating", { frame: reply.frame, interval: interval ?? "", bus: bus.label }),
        reply.replaced,
      );
    else this.result.append(note(t("monitor.sent", { frame: reply.frame })));
  }
}
