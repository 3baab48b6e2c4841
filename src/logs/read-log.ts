import { CanError, show } from "../base/errors";
import { readError } from "../base/files";
import { ascFormat } from "./formats/asc/asc";
import { openBlf } from "./formats/blf/blf";
import { readBytes } from "./byte-source";
import { candumpFormat } from "./formats/candump-log";
import { invalidLog, type LogFrame, type LogParser, type Warn } from "./log-format";
import { openTextLog } from "./text-parser";
import { trcFormat } from "./formats/trc";

export interface ReadLogOptions {
  /** Only this channel, as the log names it. */
  channel?: string | undefined;
  /** For lines that are not understood, and for a truncated file. Default: `process.emitWarning`. */
  onWarning?: Warn;
  /** How much of the file has been read, from 0 to 1. */
  onProgress?: (fraction: number) => void;
}

/** Tried in this order. */
const TEXT_FORMATS = [trcFormat, ascFormat, candumpFormat];
const MOST_CHANNELS_NAMED = 16;

function parserFor(head: Buffer, warn: Warn): LogParser {
  const parser = openBlf(head, warn) ?? openTextLog(head, TEXT_FORMATS, warn);
  if (parser) return parser;
  throw invalidLog(head.length === 0 ? "it is empty" : "it is not a candump, ASC, BLF or TRC log");
}

async function* allBatches(
  path: string,
  warn: Warn,
  onProgress: ReadLogOptions["onProgress"],
): AsyncGenerator<LogFrame[]> {
  let parser: LogParser | undefined;
  try {
    for await (const chunk of readBytes(path, warn, onProgress))
      yield* (parser ??= parserFor(chunk, warn)).push(chunk);
    yield* parser?.end() ?? [];
  } catch (thrown) {
    if (thrown instanceof CanError) throw new CanError(thrown.code, `Cannot read ${path}: ${thrown.message}`);
    throw readError("CAN_LOG_UNREADABLE", path, thrown);
  } finally {
    parser?.summarise();
  }
}

/** As `readLog`, some hundreds of frames at a time. */
export async function* readLogBatches(
  path: string,
  options: ReadLogOptions = {},
): AsyncGenerator<LogFrame[]> {
  const { channel, onProgress, onWarning = (text: string): void => process.emitWarning(text) } = options;
  const warn: Warn = (text) => onWarning(`${path}: ${text}`);
  const seen = new Set<string>();
  for await (const frames of allBatches(path, warn, onProgress)) {
    if (!channel) {
      yield frames;
      continue;
    }
    for (const frame of frames)
      if (seen.size < MOST_CHANNELS_NAMED || frame.channel === channel) seen.add(frame.channel);
    yield frames.filter((frame) => frame.channel === channel);
  }
  if (channel && !seen.has(channel))
    warn(`it has no frame on channel ${show(channel)}; it has ${[...seen].map(show).join(", ") || "none"}`);
}

/** Streams the frames of a candump, ASC, BLF or TRC log, gzipped or not. The format is told from the content. */
export function readLog(path: string, options?: ReadLogOptions): AsyncIterable<LogFrame> {
  // Written out, because an async generator costs several promises a frame.
  return {
    [Symbol.asyncIterator]() {
      const batches = readLogBatches(path, options);
      let frames: LogFrame[] = [];
      let index = 0;
      const next = (): Promise<IteratorResult<LogFrame>> => {
        const value = frames[index++];
        if (value) return Promise.resolve({ done: false, value });
        return batches.next().then((batch) => {
          if (batch.done) return { done: true, value: undefined };
          [frames, index] = [batch.value, 0];
          return next();
        });
      };
      return { next, return: () => batches.return(undefined).then(() => ({ done: true, value: undefined })) };
    },
  };
}
