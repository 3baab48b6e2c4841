import { choice, flag, wholeNumber } from "../../base/setting-kinds";
import { TRAILERS } from "./canpie";
import { TEXT_VERSIONS } from "./canpie-text";

export const FRAME_FORMATS = [
  "candump",
  "qt-text",
  "qt-stream",
  "canpie",
  "canpie-text",
  "ethernet",
] as const;
export type FrameFormat = (typeof FRAME_FORMATS)[number];

const QT_STREAM = { format: ["qt-stream"] };

/** A form of frames, and the options that each form has. */
export const FORMAT_SETTINGS = {
  format: choice(FRAME_FORMATS, { icon: "file-code-o" }),
  time: flag({ when: { format: ["candump", "canpie-text"] } }),
  endian: choice(["big", "little"], { icon: "sort", when: QT_STREAM }),
  streamVersion: wholeNumber(1, 255, { ifMissing: 20, icon: "code-fork", when: QT_STREAM }),
  frameVersion: wholeNumber(0, 2, {
    ifMissing: 2,
    choices: ["2", "1", "0"],
    icon: "code-fork",
    when: QT_STREAM,
  }),
  trailer: choice(TRAILERS, { icon: "code-fork", when: { format: ["canpie"] } }),
  textVersion: choice(TEXT_VERSIONS, { icon: "code-fork", when: { format: ["canpie-text"] } }),
};
