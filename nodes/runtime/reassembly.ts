import type { Splitter } from "../../src/base/chunk-splitter";
import { CanError } from "../../src/base/errors";
import { isRecord } from "../../src/base/records";
import type { NodeContext } from "./define-node";
import type { Done, Message } from "./message";
import { onClose } from "./lifetime";
import { errorStatus } from "./status";
import { failMessage, reportUncopyable } from "./uncopyable";

const MOST_CONNECTIONS = 1000;

/** Node-RED's TCP and WebSocket nodes set `_session`; its UDP node sets `ip` and `port`, and the serial node `port`. */
function connectionOf({ _session: session, ip, port }: Message): string {
  const parts = [isRecord(session) ? session.id : undefined, ip, port];
  return parts.map((part) => (typeof part === "string" || typeof part === "number" ? part : "")).join();
}

interface Waiting<Item> {
  splitter: Splitter<Item>;
  timer: NodeJS.Timeout;
  msg: Message;
}

/** Sends one item on. `copy` is the input without its payload, and the item's to fill. */
export type Deliver<Item> = (item: Item, copy: Message) => void;

/** As `Deliver`, for all the items of one payload at once. */
export interface DeliverTogether<Item> {
  together: Deliver<Item[]>;
}

/** Cuts the payloads of messages into items. It holds something only for connections that are inside an item. */
export class Reassembly<Item> {
  private readonly waiting = new Map<string, Waiting<Item>>();

  /** With `timeoutMs`, payloads are a stream in which an item may stay unfinished that long. Without, each stands alone. */
  constructor(
    private readonly context: NodeContext,
    private readonly createSplitter: () => Splitter<Item>,
    private readonly timeoutMs: number | undefined,
    private readonly deliver: Deliver<Item> | DeliverTogether<Item>,
  ) {
    onClose(context.node, () => this.waiting.forEach(({ timer }) => clearTimeout(timer)));
  }

  /** `done` follows the items, with the error for bytes that gave none. */
  push(msg: Message, bytes: Buffer, done: Done): void {
    done(this.pass(msg, this.split(msg, bytes)));
  }

  private split(msg: Message, bytes: Buffer): (Item | CanError)[] {
    const key = connectionOf(msg);
    const earlier = this.waiting.get(key);
    const splitter = earlier?.splitter ?? this.createSplitter();
    clearTimeout(earlier?.timer);
    this.waiting.delete(key);
    const results = splitter.push(bytes);
    if (this.timeoutMs === undefined) return [...results, ...splitter.end()];
    if (splitter.isWaiting) {
      const [oldest] = this.waiting.size >= MOST_CONNECTIONS ? this.waiting.keys() : [];
      if (oldest !== undefined) this.expire(oldest);
      // A moment more, so that a stall of ours does not count against bytes that have arrived.
      const timer: NodeJS.Timeout = setTimeout(
        () => setTimeout(() => this.waiting.get(key)?.timer === timer && this.expire(key), 5),
        this.timeoutMs,
      );
      this.waiting.set(key, { splitter, timer, msg: { ...msg, payload: undefined } });
    }
    return results;
  }

  private expire(key: string): void {
    const entry = this.waiting.get(key);
    if (!entry) return;
    clearTimeout(entry.timer);
    this.waiting.delete(key);
    const results = entry.splitter.end();
    try {
      const error = this.pass(entry.msg, results);
      if (error) this.fail(error, entry.msg);
    } catch (thrown) {
      reportUncopyable(this.context.node, thrown);
    }
  }

  /** Hands an error to Catch nodes, in its place among the items. */
  fail(error: CanError, msg: Message): void {
    const { node, status } = this.context;
    status.flash(errorStatus(error));
    this.context.afterSent(() => failMessage(node, error, msg));
  }

  private pass(msg: Message, results: (Item | CanError)[]): CanError | undefined {
    const errors: CanError[] = [];
    const rest = { ...msg, payload: undefined };
    const { deliver } = this;
    const items: Item[] = [];
    for (const result of results) {
      if (result instanceof CanError) errors.push(result);
      else if (typeof deliver !== "function") items.push(result);
      else deliver(result, results.length === 1 ? rest : this.context.RED.util.cloneMessage(rest));
    }
    if (typeof deliver !== "function" && items.length > 0) deliver.together(items, rest);
    const [first] = errors;
    return first && errors.length > 1
      ? new CanError(first.code, `${first.message} (and ${errors.length - 1} more errors)`)
      : first;
  }
}
