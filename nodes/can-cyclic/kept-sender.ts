import type { Node } from "node-red";
import type { Settings } from "../../src/base/settings";
import type { Bus } from "../../src/engine/bus";
import { CyclicHandle } from "../../src/engine/services/cyclic/handle";
import type { FlowRequests } from "../../src/cyclic/requested/flow-requests";
import { TimedTaskRunner, type TaskRunner } from "../../src/cyclic/task-runner";
import { CyclicSender } from "../../src/cyclic/cyclic-sender";

const MOST_UNTOLD_ERRORS = 100;

/** A cyclic sender with its runner, which go on through a deploy while their node is replaced. */
export class KeptSender {
  readonly sender: CyclicSender;
  /** On a real bus it is out of reach of Node-RED's stalls. */
  readonly runner: TaskRunner & { readonly problem?: Error | undefined };
  private skippedBefore = 0;
  /** Undefined while there is no node. */
  private onError: ((error: Error) => void) | undefined;
  private readonly untold: Error[] = [];

  /** Without a connection, the frames leave by the node's output. Throws if a setting is wrong. */
  constructor(
    private node: Node,
    settings: Settings,
    readonly requests: FlowRequests,
    readonly connection: Bus | undefined,
  ) {
    this.runner =
      connection?.services.add(CyclicHandle, this.report) ??
      new TimedTaskRunner({
        isReady: () => this.onError !== undefined,
        send: (frame, { message }) => this.node.send({ topic: message.name, payload: frame }),
      });
    try {
      const notice = (text: string): void => this.node.warn(text);
      this.sender = new CyclicSender(settings, requests, this.runner, { error: this.report, notice });
    } catch (thrown) {
      this.runner.close();
      throw thrown;
    }
  }

  /** Cycles that were left out since the last deploy began. */
  get skipped(): number {
    return this.runner.skipped - this.skippedBefore;
  }

  /** The node hears of what has gone wrong since its forerunner left. */
  attach(node: Node, onError: (error: Error) => void): void {
    this.node = node;
    this.onError = onError;
    this.untold.splice(0).forEach(onError);
  }

  /** A full deploy forgets the flow's values, unless they are all that may be sent. */
  leave(forgetsValues: boolean): void {
    this.onError = undefined;
    this.skippedBefore = this.runner.skipped;
    if (forgetsValues) this.sender.returnToStartValues();
  }

  /** It settles once no further frame can go. */
  end(): Promise<void> {
    for (const { message } of this.untold.splice(0)) this.node.warn(message);
    this.sender.close();
    this.runner.close();
    return new Promise((resolve) => this.runner.whenObeyed(resolve));
  }

  private readonly report = (error: Error): void => {
    if (this.onError) this.onError(error);
    else if (this.untold.length < MOST_UNTOLD_ERRORS) this.untold.push(error);
  };
}
