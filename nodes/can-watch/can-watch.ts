import type { NodeAPI } from "node-red";
import { readSettings } from "../../src/base/setting-declarations";
import { defineNode } from "../runtime/define-node";
import { setUpExpect } from "./expect-mode";
import { setUpMonitor } from "./monitor-mode";
import { SETTINGS } from "./settings";

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-watch", (context) =>
    readSettings({ mode: SETTINGS.mode }, context.settings).mode === "expect"
      ? setUpExpect(context)
      : setUpMonitor(context),
  );
};
