import type { FlowRequests } from "../../src/cyclic/requested/flow-requests";
import type { Message } from "../runtime/message";
import { stopIn } from "./input";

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
  obeyStops: (() => void) | undefined;
  /** Undefined until there is a database. It throws if the input is refused. */
  take: ((msg: Message, turn: number) => void) | undefined;
  /** An input has been left for the next node to judge, and later ones must not overtake it. */
  private hasLeftOne = false;

  /** Says whether it is a stop. One that `isHeld` will reach the next node too. */
  note(requests: FlowRequests, msg: Message, isHeld: boolean): boolean {
    const turn = requests.nextTurn();
    const stop = stopIn(msg, turn);
    if (stop) {
      requests.noteStop(stop);
      this.obeyStops?.();
    }
    if (isHeld) {
      this.hasLeftOne ||= stop !== undefined || !this.tryToTake(msg, turn);
      heldInputs.set(msg, { turn, takenBy: this.hasLeftOne ? undefined : requests });
    }
    return stop !== undefined;
  }

  private tryToTake(msg: Message, turn: number): boolean {
    if (!this.take) return false;
    try {
      this.take(msg, turn);
      return true;
    } catch {
      return false;
    }
  }
}
