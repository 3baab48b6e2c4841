import type { Failure } from "../../api";
import { element, note, t } from "../../editor/dom";
import { field } from "../../editor/form";
import { failure, post } from "../../editor/server";
import { holdDone } from "./hold-done";

async function upload(file: File, transfer: XMLHttpRequest): Promise<{ file: string } | Failure> {
  const limit = Number(Reflect.get(RED.settings, "canReplayUploadBytes"));
  if (file.size > limit) return failure(t("upload.tooLarge", { limit: limit / 1e6 }));
  const request = {
    contentType: "application/octet-stream",
    data: file as object,
    processData: false,
    timeout: 0,
    xhr: () => transfer,
  };
  return post(`upload?name=${encodeURIComponent(file.name)}`, request);
}

function progressOf(transfer: XMLHttpRequest): JQuery[] {
  const bar = element("progress").attr({ max: 100, value: 0 }).css("width", "100%");
  const text = note(t("upload.busy", { percent: 0 }));
  transfer.upload.addEventListener("progress", ({ loaded, total }) => {
    const percent = Math.floor((100 * loaded) / (total || 1));
    bar.attr("value", percent);
    text.text(t("upload.busy", { percent }));
  });
  return [bar, text];
}

/** The button that copies a log to the machine that runs Node-RED, and fills in its path. */
export function setUpUpload(onStored: () => void): void {
  const picker = $<HTMLInputElement>("#can-log-picker");
  const button = $("#can-upload");
  const state = $("#can-upload-state");
  const path = field("file");

  const store = async (file: File): Promise<void> => {
    const transfer = new XMLHttpRequest();
    const waiting = note("");
    const releaseDone = holdDone(() => waiting.text(t("upload.doneWaits")));
    const leaving = $("#node-dialog-cancel, #node-dialog-delete");
    const abort = (): void => transfer.abort();
    leaving.on("click", abort);
    button.prop("disabled", true);
    state.empty().append(progressOf(transfer), waiting);
    const reply = await upload(file, transfer);
    leaving.off("click", abort);
    button.prop("disabled", false);
    picker.val("");
    state.empty().append("error" in reply ? note(reply.error.message, "error") : note(t("upload.done")));
    if ("file" in reply) {
      path.val(reply.file).trigger("change");
      onStored();
    }
    releaseDone("file" in reply);
  };

  button.on("click", () => picker.trigger("click"));
  picker.on("change", () => {
    const file = picker[0]?.files?.[0];
    if (file) void store(file);
  });
}
