import type { MessageDescription } from "../../../../src/signals/description/description";
import { idKeyOf } from "../../../../src/signals/description/message-id";
import { pgnOf } from "../../../../src/signals/j1939";
import type { MonitorRow, ShownValue } from "../../../api";
import { offerConfigs, runningConfigs } from "../../../editor/config-choice";
import { byteCells } from "../../../editor/describe";
import { element, pause, t, textInput, valueOf } from "../../../editor/dom";
import { ask, textDatabase } from "../../../editor/server";

const UPDATE_MS = 300;

function rowOf(rows: MonitorRow[], message: MessageDescription): MonitorRow | undefined {
  const hasPgn = ({ id }: MonitorRow): boolean =>
    id.length === 8 && pgnOf(parseInt(id, 16)) === pgnOf(message.id);
  return rows.find(({ id }) => id === idKeyOf(message)) ?? (message.j1939 ? rows.find(hasPgn) : undefined);
}

/** Decodes the message that is being edited, from a pasted frame or else from a bus. */
export class LiveValues {
  private readonly bus = element("select").attr({ "aria-label": t("label.bus"), "data-field": "bus" });
  private readonly pasted = textInput(t("own.pasted"), "", t("own.pastedHint"));
  private readonly state = element("span", "can-hint");
  readonly view = element(
    "div",
    "can-own-live",
    element("span", "", t("own.live")),
    this.bus,
    this.pasted,
    this.state,
  );
  private message: MessageDescription | undefined;
  /** Of all multiplexed pages that have come. */
  private values = new Map<string, ShownValue>();

  constructor(
    isOpen: () => boolean,
    private readonly show: (values: ReadonlyMap<string, ShownValue>) => void,
  ) {
    this.view.on("input", (event) => {
      event.stopPropagation();
      if (this.bus.is(event.target)) this.forgetPasted();
      this.follow(this.message);
    });
    this.offerBuses();
    void this.run(isOpen);
  }

  chooseBus(id: string): void {
    this.bus.val(id).data("isChosen", true);
    this.forgetPasted();
  }

  /** Pasted bytes are those of one message, and they hide the bus. */
  forgetPasted(): void {
    this.pasted.val("");
  }

  /** Undefined while there is no message, or it has a problem. */
  follow(message: MessageDescription | undefined): void {
    this.message = message;
    this.values = new Map<string, ShownValue>();
    this.show(this.values);
    this.state.empty();
  }

  private offerBuses(): string | undefined {
    return offerConfigs(this.bus, runningConfigs("can-bus"), t("own.noBus"))?.id;
  }

  private async run(isOpen: () => boolean): Promise<void> {
    for (await pause(UPDATE_MS); isOpen(); await pause(UPDATE_MS))
      if (this.message && this.view.is(":visible") && !document.hidden) await this.update(this.message);
  }

  private async update(message: MessageDescription): Promise<void> {
    const { values } = this;
    const { frame, remark } = await this.frameFor(message);
    const reply =
      frame === undefined
        ? undefined
        : await ask("decode", { database: textDatabase({ messages: [message] }), frame });
    if (values !== this.values) return;
    const problem =
      reply && ("error" in reply ? reply.error.message : reply.message === undefined && t("own.otherId"));
    const isShort = reply && "short" in reply && reply.short;
    if (!reply || "error" in reply) values.clear();
    else for (const value of reply.values) values.set(value.name, value);
    this.state
      .empty()
      .append(element("span", "", problem || remark, isShort ? ` ${t("own.short")}` : undefined));
    this.show(values);
  }

  private async frameFor(message: MessageDescription): Promise<{ frame?: string; remark?: string | JQuery }> {
    const pasted = valueOf(this.pasted).trim();
    const bus = this.offerBuses();
    const id = idKeyOf(message);
    if (pasted) return { frame: /[#[{]/.test(pasted) ? pasted : JSON.stringify({ id, data: pasted }) };
    const reply = bus === undefined ? undefined : await ask("monitor", { bus, database: "", expanded: [] });
    if (!reply || "error" in reply) return { remark: t("own.notDeployed") };
    const row = rowOf(reply.rows, message);
    if (!row) return { remark: t("own.waiting", { id }) };
    return {
      frame: JSON.stringify({ id: row.id, data: row.data }),
      remark: byteCells(row.data.slice(0, 32), row.changed),
    };
  }
}
