import type { Node } from "node-red";
import { CanError, identityOf } from "../../src/base/errors";
import { type Repeats, ReportOnce, withRepeats } from "../../src/base/report-once";
import type { Settings } from "../../src/base/settings";
import type { Bus } from "../../src/engine/bus";
import { CyclicHandle } from "../../src/engine/services/cyclic/handle";
import type { FlowRequests } from "../../src/cyclic/requested/flow-requests";
import { TimedTaskRunner, type TaskRunner } from "../../src/cyclic/task-runner";
import { CyclicSender } from "../../src/cyclic/cyclic-sender";

const UNTOLD_LIMIT = {
  kinds: 100,
  others: new CanError(
    "CAN_QUEUE_FULL",
    "Cyclic sending had further errors of other kinds during the deploy",
  ),
};

/** A cyclic sender with its runner, which go on through a deploy while their node is replaced. */
export class KeptSender {
  readonly sender: CyclicSender;
  /** On a real bus it is out of reach of Node-RED's stalls. */
  readonly runner: TaskRunner & { readonly problem?: Error | undefined };
  private skippedBefore = 0;
  /** Undefined while there is no node. */
  private onError: ((error: Error) => void) | undefined;
  /** The errors that come while there is no node. */
  private readonly untold = new ReportOnce<Error>({
    kindOf: identityOf,
    onRepeats: (repeats) => this.tellUntold(repeats),
    limit: UNTOLD_LIMIT,
  });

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
    this.untold.flush();
  }

  /** A full deploy forgets the flow's values, unless they are all that may be sent. */
  leave(forgetsValues: boolean): void {
    this.onError = undefined;
    this.skippedBefore = this.runner.skipped;
    if (forgetsValues) this.sender.returnToStartValues();
  }

  /** It settles once no further frame can go. */
  end(): Promise<void> {
    this.untold.flush();
    this.sender.close();
    this.runner.close();
    return new Promise((resolve) => this.runner.whenObeyed(resolve));
  }

  private readonly report = (error: Error): void => {
    if (this.onError) this.onError(error);
    else this.untold.add(error);
  };

  private tellUntold({ first, count }: Repeats<Error>): void {
    if (this.onError) this.onError(first);
    else this.node.warn(first.message);
    if (count > 1) this.node.warn(withRepeats(first.message, count - 1));
  }
}
