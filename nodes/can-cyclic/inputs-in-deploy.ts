import type { CyclicSender } from "../../src/cyclic/cyclic-sender";
import type { FlowRequests } from "../../src/cyclic/requested/flow-requests";
import type { Message } from "../runtime/message";
import { classify, type Input } from "./input";

interface Held {
  /** So that a held start does not undo a later stop. */
  turn: number;
  /** The requests that have it already. */
  takenBy?: FlowRequests;
}

const heldInputs = new WeakMap<Message, Held>();

/** For a message that comes to a node: its turn, and whether it was carried out during a deploy already. */
export function historyOf(msg: Message, requests: FlowRequests): { turn: number; isTaken: boolean } {
  const held = heldInputs.get(msg);
  heldInputs.delete(msg);
  return { turn: held?.turn ?? requests.nextTurn(), isTaken: held?.takenBy === requests };
}

/** Carries out the inputs that come while the node cannot work, so that its sender follows no outdated command. */
export class InputsInDeploy {
  /** Until the node's own database has loaded, only stops are carried out. */
  hasDatabase = false;
  /** Undefined if the node's settings give none. Stops are noted all the same. */
  private sender: CyclicSender | undefined;
  private isPlain = false;
  /** An input has been left for the next node to judge, and later ones must not overtake it. */
  private hasLeftOne = false;

  follow(sender: CyclicSender, isPlain: boolean): void {
    this.sender = sender;
    this.isPlain = isPlain;
  }

  /** Says whether it is, or may be, a stop. One that `isHeld` will reach the next node too. */
  note(requests: FlowRequests, msg: Message, isHeld: boolean): boolean {
    const turn = requests.nextTurn();
    const input = classify(msg, { turn, table: this.sender?.table, isPlain: this.isPlain });
    if (input.kind === "stop") {
      requests.noteStop(input.stop);
      this.sender?.obeyStops();
    }
    if (isHeld) {
      this.hasLeftOne ||= !this.tryToTake(input);
      heldInputs.set(msg, { turn, takenBy: this.hasLeftOne ? undefined : requests });
    }
    return input.kind !== "request";
  }

  private tryToTake({ kind, request }: Input): boolean {
    if (kind !== "request" || request instanceof Error || !this.hasDatabase || !this.sender) return false;
    try {
      this.sender.take(request);
      return true;
    } catch {
      return false;
    }
  }
}
