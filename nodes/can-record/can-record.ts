import type { NodeAPI } from "node-red";
import { toError } from "../../src/base/errors";
import { isRecord } from "../../src/base/records";
import { toFrames } from "../../src/frame/to-frame";
import { RECORD_FORMATS, Recorder, type RecorderOptions } from "../../src/logs/recorder";
import { Settings } from "../../src/base/settings";
import { commandOf, rememberStop, type StopMemory } from "../runtime/commands";
import {
  defineNode,
  type Done,
  type InputHandler,
  type Message,
  type NodeContext,
  reportError,
} from "../runtime/define-node";
import { every, onClose } from "../runtime/lifetime";
import { LogPath } from "../runtime/log-path";
import { goodStatus, idleStatus, shortCount, warningStatus } from "../runtime/status";

const PROGRESS_MS = 1000;
const MEGABYTE = 1_000_000;
const COMMANDS = ["start", "stop", "rotate"] as const;

/** Only a frame that was read from a log has a channel of its own. */
function isReplayed(payload: unknown): boolean {
  const frame: unknown = Array.isArray(payload) ? payload[0] : payload;
  return isRecord(frame) && frame.channel !== undefined;
}

class Recording {
  recorder: Recorder | undefined;
  private readonly memory: StopMemory;
  private readonly path: LogPath;
  private readonly channel: string;
  private readonly options: RecorderOptions;
  /** While "start" finds its file, later messages wait, so that none is lost or overtakes it. */
  private starting: Promise<void> | undefined;
  private finishing: Promise<unknown> = Promise.resolve();

  constructor(context: NodeContext) {
    const { node, settings } = context;
    this.memory = rememberStop(context, COMMANDS);
    this.path = new LogPath(context, "write");
    this.channel = settings.text("channel", "can0").trim();
    this.options = {
      format: settings.choice("format", RECORD_FORMATS),
      maxBytes: (settings.number("maxSize", 0.001, 1_000_000) ?? Infinity) * MEGABYTE,
      onFinished: (file) => node.send({ filename: file.filename, payload: file }),
      onError: (error) => reportError(node, error),
      onWarning: (text) => {
        node.warn(text);
        context.status.flash(warningStatus("clock was set"));
      },
    };
    if (settings.flag("autostart", true) && !this.memory.isStopped && this.path.own !== undefined)
      this.recorder = new Recorder(this.path.own(), this.options);
  }

  handle(msg: Message, done: Done): void {
    if (this.starting) {
      this.starting.then(() => this.handle(msg, done)).catch((thrown: unknown) => done(toError(thrown)));
      return;
    }
    const command = commandOf(msg, COMMANDS);
    if (command === "stop") this.memory.isStopped = true;
    if (command === "start") this.starting = this.start(msg, done).finally(() => (this.starting = undefined));
    else if (command) this.switchTo(command === "rotate" ? this.recorder : undefined, done);
    else if (this.recorder)
      this.recorder.record(
        toFrames(msg.payload),
        new Settings(msg, "msg.").text("channel") || this.channel,
        done,
        isReplayed(msg.payload),
      );
    else done();
  }

  async close(): Promise<void> {
    while (this.starting) await this.starting;
    this.switchTo(undefined, () => undefined);
    await this.finishing;
  }

  private async start(msg: Message, done: Done): Promise<void> {
    try {
      this.switchTo(new Recorder(await this.path.for(msg), this.options), done);
      this.memory.isStopped = false;
    } catch (thrown) {
      done(toError(thrown));
    }
  }

  /** Calls back once the file in use so far is closed. */
  private switchTo(next: Recorder | undefined, done: Done): void {
    this.finishing = Promise.all([this.finishing, this.recorder?.finishFile()]).then(() => done());
    this.recorder = next;
  }
}

function setUp(context: NodeContext): InputHandler {
  const { node, status } = context;
  const recording = new Recording(context);
  const showState = (): void => {
    const { recorder } = recording;
    status.set(
      "activity",
      recorder ? goodStatus(`recording, ${shortCount(recorder.frames)}`) : idleStatus("stopped"),
    );
  };
  every(node, PROGRESS_MS, showState);
  showState();
  onClose(node, () => recording.close());
  return (msg, _send, done) => recording.handle(msg, done);
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-record", setUp);
};
