import type { Fault } from "../periodic-task";
import { type RequestedMessage, RequestedMessages } from "./requested-messages";

/** A start or a stop. Of two, the one that reached the node later holds, in whichever order they are carried out. */
export interface Switch {
  isRunning: boolean;
  turn: number;
}

export interface Stop {
  turn: number;
  topic: string | number | undefined;
  /** The payload of one that came without a database, which may yet show it to be a value of the topic's signal. */
  label?: string | undefined;
}

/** What a flow has asked of one message, apart from its values. */
export interface MessageRequests {
  last?: Switch;
  /** Only one that lasts until it is replaced. */
  fault?: Fault;
  /** It has a row in the `messages` setting. */
  isListed?: boolean;
}

const MOST_NOTED_STOPS = 1000;

let lastTurn = 0;

/** All that a flow has asked of a cyclic sender. It needs no database or bus, and outlives each of them. */
export class FlowRequests {
  readonly messages = new RequestedMessages();
  /** Those that the last version of the database gave the sender. */
  chosen: ReadonlySet<RequestedMessage> | undefined;
  /** When values or a start last came. */
  heardAt: number | undefined;
  hasTimedOut = false;
  private readonly byMessage = new Map<RequestedMessage, MessageRequests>();
  private forAll: Switch;
  private stops: Stop[] = [];

  constructor(readonly autostart: boolean) {
    this.forAll = { isRunning: autostart, turn: 0 };
  }

  /** Only stops are kept. Each message also keeps its key, and so its counter and its schedule. */
  forgetAllButStops(): void {
    this.messages.forgetValues();
    this.heardAt = undefined;
    this.hasTimedOut = false;
    for (const requests of this.byMessage.values()) requests.fault = undefined;
    if (!this.autostart) this.setRunning({ isRunning: false, turn: this.nextTurn() });
  }

  reset(): void {
    this.forgetAllButStops();
    this.byMessage.clear();
    this.forAll = { isRunning: this.autostart, turn: 0 };
    this.stops = [];
    this.chosen = undefined;
  }

  nextTurn(): number {
    return ++lastTurn;
  }

  of(message: RequestedMessage): MessageRequests {
    const requests = this.byMessage.get(message) ?? {};
    this.byMessage.set(message, requests);
    return requests;
  }

  isRunning(message: RequestedMessage): boolean {
    return this.switchOf(message).isRunning;
  }

  /** Without `messages` it is for all, also for those that a later version of the database adds. */
  setRunning(order: Switch, messages?: readonly RequestedMessage[]): void {
    if (!messages && order.turn >= this.forAll.turn) this.forAll = order;
    for (const message of messages ?? [])
      if (order.turn >= this.switchOf(message).turn) this.of(message).last = order;
  }

  /** Keeps a stop until there is a database that tells what its topic names. */
  noteStop(stop: Stop): void {
    if (this.stops.length < MOST_NOTED_STOPS) this.stops.push(stop);
    else this.setRunning({ isRunning: false, turn: stop.turn });
  }

  takeStops(): Stop[] {
    return this.stops.splice(0);
  }

  /** The latest stop that was given for just one message, which the database no longer has. */
  stopOfMissingMessage(): Switch | undefined {
    return this.messages.all
      .filter(({ isKnown }) => !isKnown)
      .map((message) => this.switchOf(message))
      .filter((order) => order !== this.forAll && !order.isRunning)
      .sort((a, b) => b.turn - a.turn)[0];
  }

  private switchOf(message: RequestedMessage): Switch {
    const own = this.byMessage.get(message)?.last;
    return own && own.turn > this.forAll.turn ? own : this.forAll;
  }
}
