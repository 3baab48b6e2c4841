import { CanError, show } from "../base/errors";
import { readError, unreadable } from "../base/files";
import { ReportOnce } from "../base/report-once";
import { readTimeZone } from "../base/time-zone";
import { readBytes, readStart } from "./byte-source";
import { describeForeignLog } from "./foreign-logs";
import { FORMAT_NAMES, LOG_FORMATS } from "./formats";
import { invalidLog, type LogFrame, type LogParser, type ReadContext, type Warn } from "./log-format";
import { TextLog } from "./text-log";

export interface ReadLogOptions {
  /** Only this channel, as the log names it. */
  channel?: string | undefined;
  /** For times whose zone the log does not state: "UTC", "local", "+02:00", or a name such as "Europe/Berlin". */
  timeZone?: string | undefined;
  /** For lines that are not understood, and for a truncated file. Default: `process.emitWarning`. */
  onWarning?: Warn;
  /** How much of the file has been read, from 0 to 1. */
  onProgress?: (fraction: number) => void;
}

const MOST_CHANNELS_NAMED = 16;

function parserFor(head: Buffer, context: ReadContext): LogParser {
  const { linked, binary } = LOG_FORMATS;
  for (const format of binary) {
    const parser = format.open(head, context);
    if (parser) return parser;
  }
  // Such a format gets here only from inside gzip.
  if (linked.some((format) => format.recognises(head)))
    throw invalidLog(describeForeignLog(head.toString("latin1"), FORMAT_NAMES));
  return new TextLog(head, context);
}

async function* allBatches(path: string, context: ReadContext): AsyncGenerator<LogFrame[]> {
  let parser: LogParser | undefined;
  try {
    const start = await readStart(path);
    const linked = LOG_FORMATS.linked.find((format) => format.recognises(start));
    if (linked) yield* linked.read(path, context);
    else
      for await (const chunk of readBytes(path, context.warn, context.onProgress))
        yield* (parser ??= parserFor(chunk, context)).push(chunk);
    yield* parser?.end() ?? [];
  } catch (thrown) {
    if (thrown instanceof CanError) throw unreadable(thrown.code, path, thrown.message);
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
  const {
    channel,
    timeZone,
    onProgress,
    onWarning = (text: string): void => process.emitWarning(text),
  } = options;
  // A reader warns of a fault wherever it meets it.
  const warnings = new ReportOnce<string>({
    kindOf: (text) => text,
    onFirst: (text) => onWarning(`${path}: ${text}`),
  });
  const warn: Warn = (text) => warnings.add(text);
  const zone = timeZone ? readTimeZone(timeZone) : undefined;
  const seen = new Set<string>();
  for await (const frames of allBatches(path, { warn, zone, onProgress })) {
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

/** Streams the frames of a log. The format is told from the content. */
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
          frames = batch.value;
          index = 0;
          return next();
        });
      };
      return { next, return: () => batches.return(undefined).then(() => ({ done: true, value: undefined })) };
    },
  };
}
