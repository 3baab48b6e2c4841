import { element, t } from "../../editor/dom";
import { type PlacedNode, runningCopies } from "../../editor/scopes";
import { ask } from "../../editor/server";

const SHOWN_MS = { success: 2000, warning: 5000, error: 10_000 };

async function playOrStop(node: PlacedNode): Promise<[text: string, kind: keyof typeof SHOWN_MS]> {
  const [copy] = runningCopies(node);
  if (node.changed || !copy) return [t("button.deployFirst"), "warning"];
  const reply = await ask("play", { node: copy.id });
  if ("error" in reply) return [reply.error.message, "error"];
  return reply.isWaiting ? [t("button.waiting"), "warning"] : [t(`button.${reply.command}`), "success"];
}

/** On the node in the workspace. It plays the log, or stops it if it is playing. */
export const PLAY_BUTTON = {
  onclick(this: object): void {
    void playOrStop(this as PlacedNode).then(([text, type]) =>
      RED.notify(element("span", "", text), { type, id: "can-replay", timeout: SHOWN_MS[type] }),
    );
  },
};
