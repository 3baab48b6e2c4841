import { toError } from "../../src/base/errors";
import { type NodeContext, reportError } from "../runtime/define-node";
import type { Done, Message, Send } from "../runtime/message";
import { frameMessage } from "../runtime/frame-message";
import type { Output } from "./output";
import type { Origin } from "./origin";
import type { Result } from "./result";

/** The node's own bus. A frame becomes a message only here. */
export class FromBus implements Origin {
  constructor(
    private readonly context: NodeContext,
    private readonly output: Output,
  ) {}

  deliver(result: Result): void {
    this.context.send(this.output.messagesOf(frameMessage(result.frame), result));
  }

  settle(error?: Error): void {
    if (error) reportError(this.context.node, error);
  }
}

/** A message with one frame. */
export class FromMessage implements Origin {
  constructor(
    private readonly output: Output,
    private readonly msg: Message,
    private readonly send: Send,
    readonly settle: Done,
  ) {}

  deliver(result: Result): void {
    this.send(this.output.messagesOf(this.msg, result));
  }
}

/** A message with an array of frames. Those that an interval holds back follow in arrays of their own. */
export class FromBatch implements Origin {
  private results: Message[] = [];
  /** The frames that have not settled, and one more while the batch is being read or results wait. */
  private open = 1;
  private isGathering = true;
  private error: Error | undefined;

  /** `wrap` makes the message that carries an array. */
  constructor(
    private readonly output: Output,
    private readonly wrap: (payload: unknown[]) => Message,
    private readonly send: Send,
    private readonly done: Done,
  ) {}

  expect(): void {
    this.open++;
  }

  deliver(result: Result): void {
    this.output.addResults(this.results, result);
    if (this.isGathering) return;
    this.isGathering = true;
    this.open = this.open + 1;
    queueMicrotask(() => this.finish([]));
  }

  settle(error?: Error): void {
    this.error ??= error;
    if (--this.open === 0) this.done(this.error);
  }

  /** Sends what has been gathered, and the frames that have no description. */
  finish(unknown: unknown[]): void {
    const { results } = this;
    this.results = [];
    this.isGathering = false;
    try {
      if (results.length + unknown.length > 0)
        this.send([results, unknown].map((list) => (list.length > 0 ? this.wrap(list) : null)));
    } catch (thrown) {
      this.error ??= toError(thrown);
    }
    this.settle();
  }
}
