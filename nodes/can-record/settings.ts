import { choice, flag, number, text } from "../../src/base/setting-kinds";
import { channelError, RECORD_FORMATS, type RecordFormat } from "../../src/logs/record-formats";
import { NAME } from "../common-settings";
import { FILE, FOLDER_SETTINGS } from "../log-path-settings";

export const SETTINGS = {
  name: NAME,
  file: FILE,
  format: choice(RECORD_FORMATS, { icon: "file-text-o" }),
  channel: text({
    ifMissing: "can0",
    icon: "exchange",
    isShort: true,
    check: (channel, others: { format: RecordFormat }) =>
      channelError(channel, others.format, { field: ["channel"] }),
  }),
  maxSize: number(0.001, 1_000_000, { icon: "refresh" }),
  autostart: flag({ ifMissing: true }),
  ...FOLDER_SETTINGS,
};
