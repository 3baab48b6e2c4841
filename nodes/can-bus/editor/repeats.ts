import { button, element, icon, pause, t } from "../../editor/dom";
import { ask, sendOnLeaving } from "../../editor/server";

const KEEP_MS = 500;

interface Notice {
  close(): void;
}

interface Repeat {
  view: JQuery;
  problem: JQuery;
  text: string;
}

/** The frames that this editor has the runtime repeat. A notice stays on the screen for as long as there are any. */
export class Repeats {
  private readonly list = element("div", "can-repeats");
  private readonly all = new Map<string, Repeat>();
  private notice: Notice | undefined;
  private isKeeping = false;

  constructor() {
    window.addEventListener("pagehide", () => {
      if (this.all.size > 0) sendOnLeaving("sending", { stop: [...this.all.keys()] });
    });
  }

  /** The runtime has ended the one that it has `replaced`. */
  add(key: string, text: string, replaced = ""): void {
    const problem = element("div", "can-error");
    const stop = button(icon("stop"), ` ${t("monitor.stop")}`);
    const view = element("div", "can-repeat", element("span", "", text), stop, problem);
    stop.on("click", () => void this.stop(key));
    this.all.set(key, { view, problem, text });
    this.list.append(view);
    this.all.get(replaced)?.view.remove();
    this.all.delete(replaced);
    this.notice ??= RED.notify(this.list, { type: "warning", fixed: true }) as HTMLDivElement & Notice;
    void this.keep();
  }

  /** Even if the request is lost, the frame ends, because it is no longer asked for. */
  private async stop(key: string): Promise<void> {
    const repeat = this.all.get(key);
    this.all.delete(key);
    await ask("sending", { stop: [key] });
    this.remove(repeat);
  }

  private remove(repeat: Repeat | undefined): void {
    repeat?.view.remove();
    if (this.list.children().length > 0) return;
    this.list.detach();
    this.notice?.close();
    this.notice = undefined;
  }

  private async keep(): Promise<void> {
    if (this.isKeeping) return;
    for (this.isKeeping = true; this.all.size > 0; await pause(KEEP_MS)) {
      const keep = [...this.all.keys()];
      const reply = await ask("sending", { keep });
      for (const [index, key] of keep.entries()) {
        const repeat = this.all.get(key);
        const state =
          "error" in reply ? { isRunning: true, problem: reply.error.message } : reply.senders[index];
        repeat?.problem.text(state?.problem ?? "");
        if (!repeat || state?.isRunning) continue;
        this.all.delete(key);
        this.remove(repeat);
        RED.notify(element("span", "", t("monitor.ended", { what: repeat.text })), "warning");
      }
    }
    this.isKeeping = false;
  }
}
