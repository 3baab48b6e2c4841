import type { EditorNodeProperties } from "node-red";
import { orError } from "../../src/base/errors";
import { readTimeZone } from "../../src/base/time-zone";
import { t } from "../editor/dom";
import {
  baseName,
  isBlank,
  optionalNumber,
  TOOL_PALETTE,
  showDefaults,
  showRowsByChoice,
  validator,
} from "../editor/form";
import { PATH_DEFAULTS, type PathProperties, validatePathsTogether } from "../editor/log-path";
import { preselecting } from "../editor/preselect";
import { PLAY_BUTTON } from "./editor/play-button";
import { setUpUpload } from "./editor/upload";

interface Properties extends EditorNodeProperties, PathProperties {
  bus?: string;
  channel?: string;
  timing?: string;
  speed?: string;
  timeZone?: string;
  loop?: boolean;
  autostart?: boolean;
}

function checkTimeZone(value: unknown): string | undefined {
  return isBlank(value) || typeof orError(() => readTimeZone(value)) === "function"
    ? undefined
    : t("unknownTimeZone");
}

// A recording must never go onto a real bus by default.
const preselect = preselecting(["bus"], ({ driver }) => driver === "virtual");

RED.nodes.registerType<Properties>("can-replay", {
  ...TOOL_PALETTE,
  icon: "can-replay.svg",
  paletteLabel: "CAN replay",
  inputs: 1,
  outputs: 2,
  defaults: {
    name: { value: "" },
    ...PATH_DEFAULTS,
    bus: { value: "", type: "can-bus", required: false },
    channel: { value: "" },
    timing: { value: "original" },
    speed: { value: "", validate: optionalNumber(0.001, 1_000_000) },
    timeZone: { value: "", validate: validator(checkTimeZone) },
    loop: { value: false },
    autostart: { value: false },
  },
  label() {
    return this.name || `replay ${baseName(this.file ?? "")}`.trim();
  },
  inputLabels: () => t("port.input"),
  outputLabels: (index: number) => t(index === 0 ? "port.frame" : "port.end"),
  button: PLAY_BUTTON,
  onadd() {
    preselect.onAdd(this);
  },
  oneditprepare() {
    preselect.inDialog(this);
    showDefaults(this);
    showRowsByChoice();
    validatePathsTogether();
    setUpUpload();
  },
});
