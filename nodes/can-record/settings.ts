import { CanError } from "../../src/base/errors";
import { choice, flag, number, text } from "../../src/base/setting-kinds";
import {
  channelError,
  endingProblem,
  type FormatChoice,
  formatFor,
  RECORD_FORMATS,
} from "../../src/logs/record-formats";
import { NAME } from "../common-settings";
import { FILE, FOLDER_SETTINGS } from "../log-path-settings";

function checkEnding(file: string, others: { format: FormatChoice }): CanError | undefined {
  const problem = endingProblem(file, others.format);
  return problem === undefined
    ? undefined
    : new CanError("CAN_INVALID_SETTING", problem, { field: ["file"] });
}

export const SETTINGS = {
  name: NAME,
  file: { ...FILE, check: checkEnding },
  format: choice(["auto", ...RECORD_FORMATS], { icon: "file-text-o", ifMissing: "candump", initial: "auto" }),
  channel: text({
    ifMissing: "can0",
    icon: "exchange",
    isShort: true,
    check: (channel, others: { file: string; format: FormatChoice }) =>
      channelError(channel, formatFor(others.file, others.format), { field: ["channel"] }),
  }),
  maxSize: number(0.001, 1_000_000, { icon: "refresh" }),
  autostart: flag({ ifMissing: true }),
  ...FOLDER_SETTINGS,
};
