import { element, t } from "../../editor/dom";
import { type PlacedNode, runningCopies } from "../../editor/scopes";
import { ask } from "../../editor/server";

async function playOrStop(node: PlacedNode): Promise<[text: string, kind: "success" | "warning"]> {
  const [copy] = runningCopies(node);
  if (node.changed || !copy) return [t("button.deployFirst"), "warning"];
  const reply = await ask("play", { node: copy.id });
  return "error" in reply ? [reply.error.message, "warning"] : [t(`button.${reply.command}`), "success"];
}

/** On the node in the workspace. It plays the log, or stops it if it is playing. */
export const PLAY_BUTTON = {
  onclick(this: object): void {
    void playOrStop(this as PlacedNode).then(([text, type]) =>
      RED.notify(element("span", "", text), { type, id: "can-replay", timeout: 2000 }),
    );
  },
};
