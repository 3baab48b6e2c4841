import type { Node } from "node-red";
import { reportUncopyable } from "./uncopyable";

type Messages = Parameters<Node["send"]>[0];

const FIRST_PORTION = 16;
const GROWTH = 1.5;

/** A class, because a literal that waits would be judged in the way that `Ramp` is there to avoid. */
class Waiting {
  constructor(
    readonly node: Node,
    readonly messages: Messages,
  ) {}
}

/**
 * Sends messages in order, only so many in a turn of the event loop. The limit grows whenever some have to
 * wait and never shrinks, so just the first bursts of a process are spread, over a few turns.
 *
 * V8 judges an object literal, for good, by the first hundred or more of its objects that a collection meets.
 * If those are one burst of Node-RED's send events, all later ones are made in the old generation, where they
 * keep every message alive. Frames then cost about half as much again until the process ends.
 */
export class Ramp {
  private portion = FIRST_PORTION;
  private sentThisTurn = 0;
  private readonly waiting: (Waiting | (() => void))[] = [];

  get isIdle(): boolean {
    return this.waiting.length === 0;
  }

  send(node: Node, messages: Messages): void {
    if (this.sentThisTurn < this.portion && this.isIdle) this.sendNow(node, messages);
    else this.waiting.push(new Waiting(node, messages));
  }

  /** For what must not overtake the messages so far, such as the completion of the input that caused them. */
  afterSent(action: () => void): void {
    if (this.isIdle) action();
    else this.waiting.push(action);
  }

  private sendNow(node: Node, messages: Messages): void {
    this.count();
    try {
      node.send(messages);
    } catch (thrown) {
      reportUncopyable(node, thrown);
    }
  }

  private count(): void {
    if (this.sentThisTurn++ === 0) setImmediate(this.nextTurn);
  }

  private readonly nextTurn = (): void => {
    this.sentThisTurn = 0;
    if (this.isIdle) return;
    this.portion = Math.ceil(this.portion * GROWTH);
    const due = this.waiting.slice(0, this.portion);
    // Brings on the next turn even if only actions are due.
    this.count();
    for (const entry of due) {
      if (entry instanceof Waiting) this.sendNow(entry.node, entry.messages);
      else entry();
    }
    // Only now, so that what those messages cause at once cannot overtake them.
    this.waiting.splice(0, due.length);
  };
}

/** One for all nodes, as V8 sees their messages together. Nodes reach it as `context.send`. */
export const ramp = new Ramp();
