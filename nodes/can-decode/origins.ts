import { toError } from "../../src/base/errors";
import type { CanFrame } from "../../src/frame/frame";
import type { ReadingListener } from "../../src/readings/reader";
import type { Reading } from "../../src/readings/reading";
import { type NodeContext, reportError } from "../runtime/define-node";
import { frameMessage } from "../runtime/frame-message";
import type { Done, Message, Send } from "../runtime/message";
import type { Choice } from "./choice";
import type { Origin } from "./origin";
import type { Pipeline } from "./pipeline";
import type { Result } from "./result";
import { isSecondOutputWired } from "./wires";

/** What all origins of one node share, under one version of the database. */
export interface Decoder {
  context: NodeContext;
  pipeline: Pipeline;
  /** For each frame that matches no message. */
  hint(frame: CanFrame): void;
}

/** The node's own bus. A frame becomes a message only here. */
export class FromBus implements Origin, ReadingListener<Choice> {
  constructor(
    private readonly decoder: Decoder,
    private readonly passesUnknown: boolean,
  ) {}

  take(reading: Reading<Choice>): void {
    this.decoder.pipeline.offer(reading, this, false);
  }

  unknown(frame: CanFrame): void {
    if (!this.passesUnknown) return;
    const { context } = this.decoder;
    this.decoder.hint(frame);
    if (isSecondOutputWired(context.node)) context.send([null, frameMessage(frame)]);
  }

  deliver(result: Result): void {
    const { context, pipeline } = this.decoder;
    context.send(pipeline.output.messagesOf(frameMessage(result.reading.frame), result));
  }

  settle(error?: Error): void {
    if (error) reportError(this.decoder.context.node, error);
  }
}

/** An input, which is done when it has been read and all of its readings have settled. */
abstract class FromInput implements Origin, ReadingListener<Choice> {
  /** The readings that have not settled, and one more while the input is being read. */
  protected open = 1;
  protected error: Error | undefined;

  constructor(
    protected readonly decoder: Decoder,
    protected readonly msg: Message,
    protected readonly send: Send,
    private readonly done: Done,
  ) {}

  abstract deliver(result: Result): void;

  take(reading: Reading<Choice>): void {
    this.open++;
    this.decoder.pipeline.offer(reading, this, true);
  }

  settle(error?: Error): void {
    this.error ??= error;
    if (--this.open === 0) this.done(this.error);
  }
}

/** A message with one frame. */
export class FromMessage extends FromInput {
  /** The last frame of a J1939 transfer leaves as it is, and also completes a message. */
  private hasLeft = false;

  unknown(frame: CanFrame): void {
    this.decoder.hint(frame);
    this.hasLeft = true;
    this.send([null, this.msg]);
  }

  deliver(result: Result): void {
    const { context, pipeline } = this.decoder;
    const msg = this.hasLeft ? context.RED.util.cloneMessage(this.msg) : this.msg;
    this.hasLeft = true;
    this.send(pipeline.output.messagesOf(msg, result));
  }
}

/** A message with an array of frames. Those that an interval holds back follow in arrays of their own. */
export class FromBatch extends FromInput {
  /** What the array has in place of the frame that is being read. */
  item: unknown;
  private results: Message[] = [];
  private unknownItems: unknown[] = [];
  private isGathering = true;

  unknown(frame: CanFrame): void {
    this.decoder.hint(frame);
    this.unknownItems.push(this.item);
  }

  deliver(result: Result): void {
    this.decoder.pipeline.output.addResults(this.results, result);
    if (this.isGathering) return;
    this.isGathering = true;
    this.open++;
    queueMicrotask(() => this.finish());
  }

  /** Sends what has been gathered, and the frames that have no description. */
  finish(): void {
    const lists = [this.results, this.unknownItems];
    this.results = [];
    this.unknownItems = [];
    this.isGathering = false;
    try {
      if (lists.some((list) => list.length > 0))
        this.send(lists.map((list) => (list.length > 0 ? this.wrap(list) : null)));
    } catch (thrown) {
      this.error ??= toError(thrown);
    }
    this.settle();
  }

  private wrap(payload: unknown[]): Message {
    return Object.assign(this.decoder.context.RED.util.cloneMessage(this.msg), { payload });
  }
}
