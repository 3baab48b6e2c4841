import type { Failure } from "../../api";
import { note, t } from "../../editor/dom";
import { field } from "../../editor/form";
import { failure, post } from "../../editor/server";

async function upload(file: File): Promise<{ file: string } | Failure> {
  const limit = Number(Reflect.get(RED.settings, "canReplayUploadBytes"));
  if (file.size > limit) return failure(t("upload.tooLarge", { limit: limit / 1e6 }));
  const request = {
    contentType: "application/octet-stream",
    data: file as object,
    processData: false,
    timeout: 0,
  };
  return post(`upload?name=${encodeURIComponent(file.name)}`, request);
}

/** The button that copies a log to the machine that runs Node-RED, and fills in its path. */
export function setUpUpload(): void {
  const picker = $<HTMLInputElement>("#can-log-picker");
  const state = $("#can-upload-state");
  const path = field("file");
  $("#can-upload").on("click", () => picker.trigger("click"));
  picker.on("change", () => {
    const file = picker[0]?.files?.[0];
    if (!file) return;
    state.empty().append(note(t("upload.busy")));
    void upload(file).then((reply) => {
      picker.val("");
      state.empty().append("error" in reply ? note(reply.error.message, "error") : note(t("upload.done")));
      if ("file" in reply) path.val(reply.file).trigger("change");
    });
  });
}
