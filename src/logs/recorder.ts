import { CanError, show, toError } from "../base/errors";
import { systemCode } from "../base/files";
import { type CanFrame, copyFrame, invalidFrame } from "../frame/frame";
import { ClockSteps } from "./clock-steps";
import { ascWriter } from "./formats/asc/asc-writer";
import { candumpWriter } from "./formats/candump-log";
import { type FinishedFile, LogFile } from "./log-file";

const WRITERS = { candump: candumpWriter, asc: ascWriter };
export type RecordFormat = keyof typeof WRITERS;
export const RECORD_FORMATS = Object.keys(WRITERS) as RecordFormat[];

export interface RecorderOptions {
  format: RecordFormat;
  /** A new file is begun before one would pass this size. */
  maxBytes: number;
  onFinished(file: FinishedFile): void;
  /** For a failure that belongs to no frame. */
  onError(error: Error): void;
  onWarning(text: string): void;
}

interface Pending {
  frame: CanFrame;
  time: number;
  channel: string;
  era: number;
  /** On the last frame of each call. */
  done?: ((error?: Error) => void) | undefined;
}

const FLUSH_MS = 500;
const FLUSH_FRAMES = 2048;
const MOST_PENDING_FRAMES = 65_536;
/** The end of the year 9999. */
const LATEST_TIME = 253_402_300_800_000;

/** Writes frames to new files. Each call is told whether its frames were written, and memory is bounded. */
export class Recorder {
  frames = 0;
  private readonly steps = new ClockSteps();
  /** It rises when the clock is set. A file holds the frames of one era. */
  private era = 0;
  private fileEra = 0;
  private file: LogFile | undefined;
  private nextNumber = 0;
  private pending: Pending[] = [];
  private unwritten = 0;
  private work = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly path: string,
    private readonly options: RecorderOptions,
  ) {}

  /** `areReplayed` says that the frames come from a log, so that their times have nothing to do with the present. */
  record(
    frames: readonly CanFrame[],
    channel: string,
    done: (error?: Error) => void,
    areReplayed = false,
  ): void {
    if (!/^[\w.-]{1,32}$/.test(channel))
      throw new CanError("CAN_INVALID_SETTING", `${show(channel)} is not a channel name such as can0 or 1`);
    if (frames.some(({ timestamp = 0 }) => timestamp < 0 || timestamp >= LATEST_TIME))
      throw invalidFrame("timestamp is not milliseconds since 1970");
    if (this.unwritten + frames.length > MOST_PENDING_FRAMES) {
      throw new CanError(
        "CAN_QUEUE_FULL",
        `The disk does not keep up: ${this.unwritten} frames wait to be written to ${this.path}`,
      );
    }
    if (frames.length === 0) done();
    const now = this.steps.look();
    for (const [index, frame] of frames.entries()) {
      const { timestamp } = frame;
      const news =
        areReplayed && timestamp !== undefined
          ? this.steps.seeReplayed(timestamp)
          : this.steps.see(timestamp);
      if (news)
        this.options.onWarning(
          news.beginsFile ? `${news.warning}, so the recording goes on in a new file` : news.warning,
        );
      this.pending.push({
        frame: copyFrame(frame),
        time: timestamp ?? now,
        channel,
        era: news?.beginsFile ? ++this.era : this.era,
        done: index === frames.length - 1 ? done : undefined,
      });
    }
    this.unwritten += frames.length;
    if (this.pending.length >= FLUSH_FRAMES) void this.flush();
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      void this.flush(() => this.file?.sync());
    }, FLUSH_MS);
  }

  /** Writes what waits and closes the file. Further frames begin another. */
  finishFile(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    return this.flush(() => this.closeFile());
  }

  private flush(then?: () => Promise<void> | undefined): Promise<void> {
    const batch = this.pending;
    this.pending = [];
    return (this.work = this.work
      .then(() => this.write(batch))
      .then(then)
      .catch((thrown: unknown) => this.options.onError(this.writeError(thrown))));
  }

  private async write(batch: Pending[]): Promise<void> {
    const settle = (count: number, error?: Error): void => {
      this.unwritten -= count;
      for (const { done } of batch.splice(0, count)) done?.(error);
    };
    try {
      for (let first = batch[0]; first; first = batch[0]) {
        if (first.era !== this.fileEra) await this.closeFile();
        this.fileEra = first.era;
        const file = (this.file ??= await LogFile.create(
          this.path,
          this.nextNumber,
          WRITERS[this.options.format](first.time),
        ));
        const lines = this.linesThatFit(file, batch);
        await file.append(lines);
        this.frames += lines.length;
        settle(lines.length);
        if (batch.length > 0) await this.closeFile();
      }
    } catch (thrown) {
      settle(batch.length, this.writeError(thrown));
    }
  }

  private linesThatFit(file: LogFile, batch: readonly Pending[]): string[] {
    const lines: string[] = [];
    let size = file.closedSize;
    for (const { frame, time, channel, era } of batch) {
      if (era !== this.fileEra) break;
      const line = file.writer.line(frame, time, channel);
      size += line.length;
      if (size > this.options.maxBytes && file.frames + lines.length > 0) break;
      lines.push(line);
    }
    return lines;
  }

  private async closeFile(): Promise<void> {
    const { file } = this;
    if (!file) return;
    [this.file, this.nextNumber] = [undefined, file.number + 1];
    this.options.onFinished(await file.close());
  }

  private writeError(thrown: unknown): CanError {
    const path = this.file?.filename ?? this.path;
    if (["ENOSPC", "EDQUOT"].includes(systemCode(thrown) ?? ""))
      return new CanError("CAN_DISK_FULL", `Cannot write ${path}: the disk is full`);
    return new CanError("CAN_LOG_UNWRITABLE", `Cannot write ${path}: ${toError(thrown).message}`);
  }
}
