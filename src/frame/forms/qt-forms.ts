import type { Take } from "../../base/chunk-splitter";
import { CanError, orError } from "../../base/errors";
import { DataStreamReader } from "../../qt/reader";
import { NULL_LENGTH, type StreamOptions } from "../../qt/stream-options";
import { parseCandumpScreen } from "./candump-screen";
import { errorFrame } from "../error-frame";
import { type CanFrame, invalidFrame } from "../frame";
import { fromQtFrame, readQtFrame } from "./qt-frame";

const LENGTH_OFFSET = 8;
/** Qt sends invalid frames too. Past this, the length is more likely no length at all. */
const LONGEST_PAYLOAD = 255;

/** The stream has no marks, so once a length is wrong the next frame cannot be found. */
export function takeQtFrame(options: StreamOptions): Take<CanFrame> {
  return (bytes) => {
    const length = new DataStreamReader(bytes.subarray(LENGTH_OFFSET), options).readUint32();
    if (length > LONGEST_PAYLOAD && length !== NULL_LENGTH) {
      const cause = `A Qt frame claims ${length} bytes of data, so ${bytes.length} bytes are left out. Check the byte order`;
      return [bytes.length, new CanError("CAN_CORRUPT_DATA", cause)];
    }
    const reader = new DataStreamReader(bytes, options);
    const frame = readQtFrame(reader);
    return reader.status === "ok" ? [reader.position, orError(() => fromQtFrame(frame))] : undefined;
  };
}

export function parseQtText(text: string): CanFrame {
  if (text.trim() === "(Error)") return errorFrame(0, Buffer.alloc(0));
  const frame = parseCandumpScreen(text)?.frame;
  if (frame) return frame;
  throw invalidFrame('the text is not a frame as Qt prints it, such as "123   [2]  CA FE"');
}
