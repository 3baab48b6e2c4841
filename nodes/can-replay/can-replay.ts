import type { NodeAPI } from "node-red";
import { roughDuration } from "../../src/base/duration";
import { CanError, toError } from "../../src/base/errors";
import { shortCount } from "../../src/base/numbers";
import { readSettings, type ValuesOf } from "../../src/base/setting-declarations";
import { Player, type PlayOptions } from "../../src/logs/player";
import { commandOf, rememberStop, type StopMemory } from "../runtime/commands";
import { defineNode, type NodeContext, reportError } from "../runtime/define-node";
import type { InputHandler, Message } from "../runtime/message";
import { every, onClose } from "../runtime/lifetime";
import { LogPath } from "../runtime/log-path";
import { frameMessage } from "../runtime/frame-message";
import { beginPlayback, endPlayback, idOfPass } from "../runtime/playbacks";
import { errorStatus, goodStatus, idleStatus, warningStatus } from "../runtime/status";
import { useBus } from "../runtime/use-bus";
import { BusOutput } from "./bus-output";
import { ButtonPresses } from "./button-press";
import { addReplayRoutes, type ReplayNode, uploadLimit } from "./routes";
import { SETTINGS } from "./settings";

const PROGRESS_MS = 500;
const NOTABLE_WAIT_MS = 5000;
const COMMANDS = ["start", "pause", "resume", "stop"] as const;

class Replay {
  player: Player | undefined;
  readonly memory: StopMemory;
  readonly presses = new ButtonPresses();
  private readonly path: LogPath;
  private readonly output: BusOutput | undefined;
  private readonly options: Omit<PlayOptions, "onWarning">;
  /** Rises with each play and stop, so that a play that is still finding its file can tell it was overtaken. */
  private turn = 0;
  private startingTurn: number | undefined;
  /** Also for a play that is still finding its file. */
  private isPaused = false;
  private playback: string | undefined;

  constructor(
    private readonly context: NodeContext,
    settings: ValuesOf<typeof SETTINGS>,
  ) {
    this.memory = rememberStop(context, COMMANDS);
    this.path = LogPath.toRead(context.RED, settings);
    const output = (this.output = settings.bus ? new BusOutput(useBus(context, "sent")) : undefined);
    this.options = {
      speed: settings.timing === "none" ? Infinity : settings.speed,
      loop: settings.loop,
      channel: settings.channel,
      timeZone: settings.timeZone ?? "",
      emit: (frame): Promise<void> | undefined => {
        const sending = output?.add(frame);
        const msg = frameMessage(frame);
        msg.channel = frame.channel;
        msg.playback = this.playback && idOfPass(this.playback, this.player?.passes ?? 0);
        context.send(msg);
        return sending;
      },
      flush: () => this.flush(),
    };
  }

  get isPlaying(): boolean {
    return this.player !== undefined || this.startingTurn === this.turn;
  }

  private flush(): Promise<void> | undefined {
    const sending = this.output?.flush();
    if (this.presses.areWaiting && this.player?.frames) {
      // A failure ends the replay, which answers then.
      Promise.resolve(sending).then(
        () => this.presses.answer({ command: "start" }),
        () => undefined,
      );
    }
    return sending;
  }

  stop(): void {
    this.turn++;
    this.presses.answer({ command: "stop" });
    this.endPlaying();
  }

  private endPlaying(): void {
    this.player?.stop();
    this.output?.stop();
    this.forgetPlayer();
  }

  private forgetPlayer(): void {
    if (this.playback !== undefined) endPlayback(this.playback);
    this.player = undefined;
  }

  setPaused(isPaused: boolean): void {
    this.isPaused = isPaused;
    // A pause cannot outlive a deploy, so it becomes a stop then.
    if (isPaused || this.player) this.memory.isStopped = isPaused;
    if (isPaused) this.player?.pause();
    else this.player?.resume();
    this.showProgress();
  }

  showProgress(): void {
    const { player } = this;
    if (!player) return;
    const percent = `${Math.floor(player.progress * 100)}%`;
    let shown = goodStatus(`${percent}, ${shortCount(player.frames)} frames`);
    if (player.state === "paused") shown = warningStatus(`paused at ${percent}`);
    else if (player.waitMs >= NOTABLE_WAIT_MS)
      shown = warningStatus(`waiting ${roughDuration(player.waitMs)}`);
    this.context.status.set("activity", shown);
  }

  private async prepare(msg: Message, turn: number): Promise<string> {
    this.startingTurn = turn;
    try {
      const filename = await this.path.for(msg);
      await this.output?.opened();
      return filename;
    } finally {
      if (this.startingTurn === turn) this.startingTurn = undefined;
    }
  }

  /** From the start, in place of whatever is playing. */
  async play(msg: Message): Promise<void> {
    const { node, status } = this.context;
    const turn = ++this.turn;
    this.isPaused = false;
    const filename = await this.prepare(msg, turn);
    if (turn !== this.turn) return;
    this.endPlaying();
    this.playback = beginPlayback();
    const warnings: string[] = [];
    const onWarning = (text: string): void => {
      warnings.push(text);
      node.warn(text);
    };
    const player = (this.player = new Player(filename, { ...this.options, onWarning }));
    this.setPaused(this.isPaused);
    try {
      await player.play();
    } catch (thrown) {
      if (this.player === player) status.set("activity", errorStatus(toError(thrown)));
      throw thrown;
    } finally {
      if (this.player === player) this.forgetPlayer();
    }
    const { frames, state } = player;
    const reason = state === "stopped" ? "stopped" : "end";
    if (reason === "end" && frames === 0)
      this.presses.answer(new CanError("CAN_LOG_INVALID", warnings.at(-1) ?? `${filename} holds no frames`));
    if (reason === "end")
      status.set(
        "activity",
        (warnings.length > 0 ? warningStatus : idleStatus)(`done, ${shortCount(frames)} frames`),
      );
    this.context.send([null, { ...msg, topic: reason, payload: { reason, filename, frames, warnings } }]);
  }
}

function setUp(context: NodeContext): InputHandler {
  const { node, status } = context;
  const settings = readSettings(SETTINGS, context.settings);
  const replay = new Replay(context, settings);
  (node as ReplayNode).pressButton = (): ReturnType<ButtonPresses["outcome"]> => {
    const outcome = replay.presses.outcome();
    node.receive({ payload: replay.isPlaying ? "stop" : "start" });
    return outcome;
  };
  every(node, PROGRESS_MS, () => replay.showProgress());
  status.set("activity", idleStatus("stopped"));
  const autostart =
    settings.autostart && !replay.memory.isStopped
      ? setImmediate(
          () => void replay.play({}).catch((thrown: unknown) => reportError(node, toError(thrown))),
        )
      : undefined;
  onClose(node, () => {
    const { player } = replay;
    // One that loops has no end to miss.
    if (player && !settings.loop)
      node.warn(`The replay was cut off at frame ${player.frames}, by a deploy or a stop of the flows`);
    clearImmediate(autostart);
    (node as ReplayNode).pressButton = undefined;
    replay.stop();
  });

  return (msg, _send, done) => {
    const command = commandOf(msg, COMMANDS) ?? "start";
    if (command === "start") {
      replay.play(msg).then(
        () => done(),
        (thrown: unknown) => {
          replay.presses.answer(toError(thrown));
          done(toError(thrown));
        },
      );
      return;
    }
    if (command === "stop") {
      clearImmediate(autostart);
      replay.memory.isStopped = true;
      replay.stop();
      status.set("activity", idleStatus("stopped"));
    } else {
      replay.setPaused(command === "pause");
    }
    done();
  };
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-replay", setUp, {
    canReplayUploadBytes: { value: uploadLimit(RED), exportable: true },
  });
  addReplayRoutes(RED);
};
