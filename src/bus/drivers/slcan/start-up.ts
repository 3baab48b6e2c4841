import { setTimeout as delay } from "node:timers/promises";
import type { CanError } from "../../../base/errors";
import { deviceError, unavailable } from "../../device";
import { Timeout } from "../../flow/timeout";
import { BELL, type FIRMWARES, isVersion, VERSION_COMMAND, WICAN_VERSION } from "./protocol";

export interface SlcanSetup {
  /** The serial port, or the address. */
  path: string;
  /** It is on the network. Its answers may be slow, and only they show that it is there. */
  isRemote: boolean;
  rateCommands: string[];
  listenOnly: boolean;
  firmware: (typeof FIRMWARES)[number];
  startDelay: number;
  /** Set after an adapter has stopped reading, so that it does not pass for one that never answers. */
  mustAnswer: boolean;
}

/** Some adapters answer nothing, so silence for this long counts as consent. */
const REPLY_MS = 100;
const VERSION_MS = 200;
/** A late answer must not make a listener open the channel the wrong way. */
const LISTENER_VERSION_MS = 1000;
export const REMOTE_REPLY_MS = 2000;
const LAWICEL_VERSION = /^V\w{4}$/;
const RATES_THAT_SOME_LACK = new Map([
  ["S9", "83,333 bit/s"],
  ["Y1", "a data rate of 1 Mbit/s"],
  ["Y4", "a data rate of 4 Mbit/s"],
]);

export function noAnswerFrom(address: string): CanError {
  const advice = "Check that it is set to the protocol SLCAN, and that no other program is connected to it";
  return unavailable(`The adapter on ${address} does not answer. ${advice}`);
}

/**
 * Opens an adapter's channel. Lawicel's firmware and its kin answer each command with CR or BEL, and listen with `L`.
 * CANable's answers only `V`, and listens with `M1` and then `O`.
 */
export class StartUp {
  /** The adapter's answer to `V`. */
  version: string | undefined;
  private replies: string[] = [];
  private onReply: (() => void) | undefined;

  constructor(
    private readonly setup: SlcanSetup,
    private readonly write: (text: string) => void,
    private readonly warn: (warning: CanError) => void,
  ) {}

  /** A line that is no frame, or BEL. */
  hear(reply: string): void {
    if (reply === "" || reply === BELL) this.replies = [...this.replies.slice(-8), reply];
    else if (isVersion(reply)) this.version = reply;
    this.onReply?.();
  }

  /** Gives the cause if the channel could not be opened. */
  async run(onReset: () => void): Promise<CanError | undefined> {
    const { path, isRemote, listenOnly, firmware, startDelay, mustAnswer, rateCommands } = this.setup;
    await delay(startDelay);
    // The first CR ends whatever an earlier user left half written. Either may be refused.
    this.write("\rC\r");
    await delay(REPLY_MS);
    onReset();
    const replies = await this.setRates();
    const answers = replies.length > 0;
    if (isRemote && !this.hasVersion()) return noAnswerFrom(path);
    if (mustAnswer && !answers && this.version === undefined)
      return unavailable(`The adapter on ${path} does not answer. Unplug it and plug it in again`);
    // WiCAN confirms this rate, and keeps its earlier one.
    const isIgnored = isRemote && this.version === WICAN_VERSION && rateCommands.includes("S9");
    if (replies.includes(BELL) || isIgnored) return this.refusal(rateCommands);
    if (!answers) this.warnOfRates();
    const isLawicel = firmware === "auto" ? answers : firmware === "lawicel";
    if (!listenOnly) {
      // What has listened with M1 stays silent until it is told otherwise. To Lawicel's firmware, M is a filter.
      const mayBeSilent = !isLawicel || (firmware === "auto" && this.hasForeignVersion());
      if (mayBeSilent) await this.accepts("M0", answers);
      return (await this.accepts("O", answers)) ? undefined : this.refusal(["O"]);
    }
    if (isLawicel && (await this.accepts("L", answers))) return undefined;
    const isOpen =
      firmware !== "lawicel" && (await this.accepts("M1", answers)) && (await this.accepts("O", answers));
    return isOpen ? undefined : unavailable(`The adapter on ${path} refused to listen only`);
  }

  /** The replies to the rate commands. The version comes after them, so it shows that no more will follow. */
  private async setRates(): Promise<string[]> {
    const { rateCommands, isRemote } = this.setup;
    const count = rateCommands.length;
    this.version = undefined;
    const replies = await this.exchange(
      [...rateCommands, VERSION_COMMAND],
      this.timeoutMs(VERSION_MS),
      // On a network, the replies to the reset may still be on their way.
      () => this.hasVersion() || (!isRemote && this.replies.length > count),
    );
    return this.hasVersion() ? replies.slice(-count) : replies.slice(0, count);
  }

  private hasForeignVersion(): boolean {
    return this.version !== undefined && !LAWICEL_VERSION.test(this.version);
  }

  private hasVersion(): boolean {
    return this.version !== undefined;
  }

  private async accepts(command: string, answers: boolean): Promise<boolean> {
    // One that does not answer still needs a moment for each command.
    const waitMs = answers ? this.timeoutMs(REPLY_MS) : REPLY_MS / 2;
    return !(await this.exchange([command], waitMs, () => this.replies.length > 0)).includes(BELL);
  }

  private timeoutMs(usualMs: number): number {
    if (this.setup.isRemote) return REMOTE_REPLY_MS;
    return this.setup.listenOnly ? LISTENER_VERSION_MS : usualMs;
  }

  private exchange(commands: string[], waitMs: number, isAnswered: () => boolean): Promise<string[]> {
    return new Promise((resolve) => {
      const finish = (): void => {
        timeout.stop();
        this.onReply = undefined;
        resolve(this.replies);
      };
      const timeout = new Timeout(waitMs, finish);
      timeout.renew();
      this.replies = [];
      this.onReply = (): void => {
        if (isAnswered()) finish();
      };
      this.write(commands.map((command) => `${command}\r`).join(""));
    });
  }

  private refusal(commands: string[]): CanError {
    const which = commands.length > 1 ? `one of ${commands.join(", ")}` : commands.join();
    return unavailable(
      `The adapter on ${this.setup.path} refused ${which}. Check that it supports these settings`,
    );
  }

  private warnOfRates(): void {
    for (const command of this.setup.rateCommands) {
      const rate = RATES_THAT_SOME_LACK.get(command);
      if (rate === undefined) continue;
      const risk = `Some CANable firmware ignores ${command} and keeps its earlier rate, which disturbs the bus`;
      this.warn(deviceError(`The adapter on ${this.setup.path} did not confirm ${rate}. ${risk}`));
    }
  }
}
