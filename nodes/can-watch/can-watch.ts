import type { NodeAPI } from "node-red";
import { defineNode } from "../runtime/define-node";
import { setUpExpect } from "./expect-mode";
import { setUpMonitor } from "./monitor-mode";

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-watch", (context) =>
    context.settings.choice("mode", ["monitor", "expect"]) === "expect"
      ? setUpExpect(context)
      : setUpMonitor(context),
  );
};
