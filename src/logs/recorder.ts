import { CanError } from "../base/errors";
import { type CanFrame, copyFrame, invalidFrame } from "../frame/frame";
import { ClockSteps } from "./clock-steps";
import { type FinishedFile, LogFile } from "./log-file";
import { ascWriter } from "./formats/asc/asc-writer";
import { candumpWriter } from "./formats/candump-log";
import { channelError, type RecordFormat } from "./record-formats";
import { tryWriting } from "./recording-path";
import { LostFileError, writeError } from "./write-errors";

const WRITERS = { candump: candumpWriter, asc: ascWriter } satisfies Record<RecordFormat, unknown>;

export interface RecorderOptions {
  format: RecordFormat;
  /** A new file is begun before one would pass this size. */
  maxBytes: number;
  onFinished(file: FinishedFile): void;
  /** For a failure that belongs to no frame. */
  onError(error: Error): void;
  onWarning(text: string): void;
  /** Hears of each failure, and with undefined of each write that has succeeded. */
  onOutcome?(failure: Error | undefined): void;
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

  /** The file in use. The first frame begins it. */
  get currentFile(): Readonly<Pick<LogFile, "filename" | "frames">> | undefined {
    return this.file;
  }

  /** `areReplayed` says that the frames come from a log, so that their times have nothing to do with the present. */
  record(
    frames: readonly CanFrame[],
    channel: string,
    done: (error?: Error) => void,
    areReplayed = false,
  ): void {
    const badChannel = channelError(channel, this.options.format);
    if (badChannel) throw badChannel;
    if (frames.some(({ timestamp = 0 }) => timestamp < 0 || timestamp >= LATEST_TIME))
      throw invalidFrame("timestamp is not milliseconds since 1970");
    if (this.unwritten + frames.length > MOST_PENDING_FRAMES) {
      const error = new CanError(
        "CAN_QUEUE_FULL",
        `The disk does not keep up: ${this.unwritten} frames wait to be written to ${this.path}`,
      );
      this.options.onOutcome?.(error);
      throw error;
    }
    if (frames.length === 0) done();
    const now = this.steps.look();
    for (const [index, frame] of frames.entries()) {
      const { timestamp } = frame;
      const step =
        areReplayed && timestamp !== undefined
          ? this.steps.seeReplayed(timestamp)
          : this.steps.see(timestamp);
      if (step)
        this.options.onWarning(
          step.beginsFile ? `${step.warning}, so the recording goes on in a new file` : step.warning,
        );
      this.pending.push({
        frame: copyFrame(frame),
        time: timestamp ?? now,
        channel,
        era: step?.beginsFile ? ++this.era : this.era,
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

  /** Why no file could be begun now, if so. It leaves nothing behind. */
  async tryPath(): Promise<CanError | undefined> {
    let error: CanError | undefined;
    await this.enqueue(async () => {
      if (this.file) return;
      await tryWriting(this.path, this.nextNumber).catch(
        (thrown: unknown) => (error = writeError(this.path, thrown)),
      );
    });
    return error;
  }

  /** Finds a lost file without waiting for the next frame. */
  verifyFile(): Promise<void> {
    return this.enqueue(() => this.file?.verify());
  }

  private flush(then?: () => Promise<void> | undefined): Promise<void> {
    const batch = this.pending;
    this.pending = [];
    return this.enqueue(() => this.write(batch).then(then));
  }

  /** One thing at a time is done to the file. The result never rejects. */
  private enqueue(action: () => Promise<void> | undefined): Promise<void> {
    this.work = this.work
      .then(action)
      .catch(async (thrown: unknown) => this.options.onError(await this.noteFailure(thrown)));
    return this.work;
  }

  /** A file that is lost or still empty is given up, so that the next frames begin another. */
  private async noteFailure(thrown: unknown): Promise<CanError> {
    const { file } = this;
    const error = writeError(file?.filename ?? this.path, thrown);
    this.options.onOutcome?.(error);
    if (file && (error instanceof LostFileError || file.frames === 0)) {
      this.file = undefined;
      if (file.frames > 0) this.nextNumber = file.number + 1;
      await file.abandon();
    }
    return error;
  }

  private async write(batch: Pending[]): Promise<void> {
    const settle = (count: number, error?: Error): void => {
      this.unwritten -= count;
      for (const { done } of batch.splice(0, count)) done?.(error);
    };
    for (let first = batch[0]; first; first = batch[0]) {
      const hasEarlierFrames = this.file !== undefined;
      try {
        settle(await this.writeSome(first, batch));
      } catch (thrown) {
        const error = await this.noteFailure(thrown);
        // The loss is that of the earlier frames. These can still go to a new file, which gets one try.
        if (error instanceof LostFileError && hasEarlierFrames) this.options.onError(error);
        else settle(batch.length, error);
      }
    }
  }

  /** Writes the frames that fit the file and gives their number, or closes a file that takes no more. */
  private async writeSome(first: Pending, batch: readonly Pending[]): Promise<number> {
    if (!this.file) {
      this.file = await LogFile.create(this.path, this.nextNumber, WRITERS[this.options.format](first.time));
      this.fileEra = first.era;
    }
    const lines = this.linesThatFit(this.file, batch);
    if (lines.length === 0) {
      await this.closeFile();
      return 0;
    }
    await this.file.append(lines);
    this.frames += lines.length;
    this.options.onOutcome?.(undefined);
    return lines.length;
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
    this.file = undefined;
    this.nextNumber = file.number + 1;
    const finished = await file.close().catch((thrown: unknown) => {
      throw writeError(file.filename, thrown);
    });
    this.options.onFinished(finished);
  }
}
