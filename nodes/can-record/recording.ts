import { basename } from "node:path";
import type { NodeStatus } from "node-red";
import { toError } from "../../src/base/errors";
import { shortCount } from "../../src/base/numbers";
import { isRecord } from "../../src/base/records";
import { readSettings } from "../../src/base/setting-declarations";
import { Settings } from "../../src/base/settings";
import { toFrames } from "../../src/frame/to-frame";
import { channelError, endingProblem, type FormatChoice, formatFor } from "../../src/logs/record-formats";
import { Recorder, type RecorderOptions } from "../../src/logs/recorder";
import { commandOf, rememberStop, type StopMemory } from "../runtime/commands";
import { type NodeContext, reportError } from "../runtime/define-node";
import type { Done, Message } from "../runtime/message";
import { LogPath } from "../runtime/log-path";
import { recordingPaths } from "../runtime/recording-paths";
import { errorStatus, goodStatus, idleStatus, LONGEST_TEXT, warningStatus } from "../runtime/status";
import { RecorderWatch } from "./recorder-watch";
import { SETTINGS } from "./settings";

const MEGABYTE = 1_000_000;
const COMMANDS = ["start", "stop", "rotate"] as const;
/**
 * A misleading ending and a wrong channel are reported, but do not disable the node.
 * The frames still reach a file, and every message may name a channel of its own.
 */
const LENIENT_SETTINGS = {
  ...SETTINGS,
  file: { ...SETTINGS.file, check: undefined },
  channel: { ...SETTINGS.channel, check: undefined },
};

/** A long name loses its start, since its number is at the end. */
function fileText(filename: string, frames: number): string {
  const text = `${basename(filename)}, ${shortCount(frames)}`;
  return text.length > LONGEST_TEXT ? `…${text.slice(1 - LONGEST_TEXT)}` : text;
}

/** Only a frame that was read from a log has a channel of its own. */
function isReplayed(payload: unknown): boolean {
  const frame: unknown = Array.isArray(payload) ? payload[0] : payload;
  return isRecord(frame) && frame.channel !== undefined;
}

/** Obeys the node's messages, and shows whether its frames reach a file. */
export class Recording {
  /** Undefined while the node is stopped. */
  private watch: RecorderWatch | undefined;
  /** Only a frame that is written ends it. It outlasts the recorder, since a new one mends nothing. */
  private failure: Error | undefined;
  private readonly memory: StopMemory;
  private readonly path: LogPath;
  private readonly channel: string;
  private readonly channelError: Error | undefined;
  private readonly format: FormatChoice;
  private readonly options: Omit<RecorderOptions, "format">;
  /** While "start" finds its file, later messages wait, so that none is lost or overtakes it. */
  private starting: Promise<void> | undefined;
  private finishing: Promise<unknown> = Promise.resolve();

  constructor(private readonly context: NodeContext) {
    const { RED, node, status } = context;
    const settings = readSettings(LENIENT_SETTINGS, context.settings);
    this.memory = rememberStop(context, COMMANDS, { holdsInputs: "any" });
    this.path = LogPath.toWrite(RED, settings, (text) => node.warn(text));
    recordingPaths.add(this.path);
    this.channel = settings.channel;
    this.format = settings.format;
    this.options = {
      maxBytes: (settings.maxSize ?? Infinity) * MEGABYTE,
      onFinished: (file) => context.send({ filename: file.filename, payload: file }),
      onError: (error) => {
        // On a busy bus, the next write would end the failure before anyone saw it.
        status.flash(errorStatus(error));
        reportError(node, error);
      },
      onWarning: (text) => {
        node.warn(text);
        status.flash(warningStatus("clock was set"));
      },
      onOutcome: (failure) => this.setFailure(failure),
    };
    this.channelError = channelError(this.channel, formatFor(settings.file, this.format), {
      field: ["channel"],
    });
    this.failure = this.channelError;
    this.report(this.channelError);
    if (settings.autostart && !this.memory.isStopped && this.path.own !== undefined)
      void this.begin(this.path.own()).then((error) => this.report(error));
    this.showState();
  }

  handle(msg: Message, done: Done): void {
    if (this.starting) {
      this.starting.then(() => this.handle(msg, done)).catch((thrown: unknown) => done(toError(thrown)));
      return;
    }
    const command = commandOf(msg, COMMANDS);
    if (command === "stop") this.memory.isStopped = true;
    if (command === "start") this.starting = this.start(msg, done).finally(() => (this.starting = undefined));
    else if (command === "stop") void this.switchTo(undefined).then(() => done());
    else if (command === "rotate") void this.switchTo(this.watch).then(done);
    else if (this.watch) this.record(this.watch.recorder, msg, done);
    else done();
  }

  /** For a timer. */
  look(): void {
    this.showState();
    void this.watch?.look().then((error) => this.report(error));
  }

  async close(): Promise<void> {
    recordingPaths.delete(this.path);
    while (this.starting) await this.starting;
    await this.switchTo(undefined);
  }

  private record(recorder: Recorder, msg: Message, done: Done): void {
    const frames = toFrames(msg.payload);
    const named = Settings.ofMessage(msg).text("channel");
    if (!named && this.channelError) {
      this.setFailure(this.channelError);
      throw this.channelError;
    }
    recorder.record(frames, named || this.channel, done, isReplayed(msg.payload));
  }

  private async start(msg: Message, done: Done): Promise<void> {
    try {
      // Later messages need not wait for the disk: the recorder keeps their order, and bounds their number.
      void this.begin(await this.path.for(msg)).then(done);
      this.memory.isStopped = false;
    } catch (thrown) {
      done(toError(thrown));
    }
  }

  private begin(path: string): Promise<Error | undefined> {
    const problem = endingProblem(path, this.format);
    if (problem) this.context.node.warn(`${path}: ${problem}`);
    const recorder = new Recorder(path, { ...this.options, format: formatFor(path, this.format) });
    return this.switchTo(new RecorderWatch(recorder));
  }

  /** Resolves once the file in use so far is closed, with the cause if the next one could not be written. */
  private async switchTo(next: RecorderWatch | undefined): Promise<Error | undefined> {
    const closed = this.watch?.recorder.finishFile();
    const trial = next?.tryPath();
    this.watch = next;
    this.finishing = Promise.all([this.finishing, closed]).then(() => undefined);
    await this.finishing;
    const error = await trial;
    this.showState();
    return error;
  }

  private setFailure(failure: Error | undefined): void {
    this.failure = failure;
    if (failure) this.showState();
  }

  private report(error: Error | undefined): void {
    if (error) reportError(this.context.node, error);
  }

  private showState(): void {
    this.context.status.set("activity", this.state());
  }

  private state(): NodeStatus {
    const { watch } = this;
    const fault = watch?.pathError ?? this.failure;
    if (fault) return errorStatus(fault);
    if (!watch) return idleStatus("stopped");
    if (!watch.hasTriedPath) return idleStatus("starting");
    const file = watch.recorder.currentFile;
    return goodStatus(file ? fileText(file.filename, file.frames) : "waiting for frames");
  }
}
