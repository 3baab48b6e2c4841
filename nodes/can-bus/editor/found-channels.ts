import type { Failure, Routes } from "../../api";
import { button, note, optionalText, t, valueOf } from "../../editor/dom";
import { configField } from "../../editor/form";
import { ask, latestOnly } from "../../editor/server";

type Reply = Routes["channels"]["reply"] | Failure;

function channelsView(reply: Reply): JQuery[] {
  if ("error" in reply) return [note(reply.error.message, "error")];
  const choices = reply.channels.map(({ channel, detail }) =>
    button(detail ? `${channel} (${detail})` : channel).on("click", () =>
      configField("channel").val(channel).trigger("input").trigger("change"),
    ),
  );
  if (choices.length > 0) return [note(t("found")), ...choices];
  return [note(optionalText(`channel.${valueOf(configField("driver"))}.none`) ?? "")];
}

/** Offers the channels that the chosen driver finds on the machine that runs Node-RED. */
export function offerFoundChannels(): void {
  const place = $("#can-channels");
  const show = latestOnly((reply: Reply) => place.empty().append(channelsView(reply)));
  const search = (): void => {
    place.empty();
    show(ask("channels", { driver: valueOf(configField("driver")) }));
  };
  configField("driver").on("input", search);
  search();
}
