import { isDeepStrictEqual } from "node:util";
import type { NodeAPI } from "node-red";
import { isRecord } from "../../src/base/records";
import type { Message } from "./define-node";

export interface MemoryOptions<State> {
  /** Gets the messages that come while the node cannot work, and says whether one was a stop. */
  noteStop?: (state: State, msg: Message, isHeld: boolean) => boolean;
  /** The messages that come while it is restarted are kept for it, as it would else go on with older values. */
  holdsInputs?: boolean;
}

interface Memory {
  settings: object;
  state: unknown;
  noteStop: (msg: Message, isHeld: boolean) => boolean;
  held: Message[] | undefined;
  /** Its node has been closed, and may be about to return. */
  isAway: boolean;
}

/** What places a node and connects it, as opposed to what it is set to do. */
const NOT_SETTINGS = new Set([
  ...["x", "y", "z", "g", "d", "l", "name", "info", "icon", "inputLabels", "outputLabels"],
  ...["wires", "outputs", "bus", "database"],
]);

const HOOK_LABEL = "can-dbc";
/** Beyond this the oldest go, since the later values are the ones that count. */
const MOST_HELD = 10_000;

function settingsIn(definition: object): object {
  return Object.fromEntries(
    Object.entries(definition).filter(([key, value]) => !NOT_SETTINGS.has(key) && value !== ""),
  );
}

/** What has to outlive the nodes in a partial deploy. A full deploy, or a restart of the flows, forgets it. */
export class Deploys {
  private static readonly all = new WeakMap<object, Deploys>();
  /** Called when all nodes of a deploy have been made. */
  readonly onStarted = new Set<() => void>();
  private readonly memories = new Map<string, Memory>();
  private isPartial = false;
  private isListening = false;

  static of(RED: NodeAPI): Deploys {
    const deploys = Deploys.all.get(RED.events) ?? new Deploys(RED);
    Deploys.all.set(RED.events, deploys);
    return deploys;
  }

  private constructor(private readonly RED: NodeAPI) {
    RED.events.on("flows:stopping", ({ type }: { type: string }) => {
      this.isPartial = type !== "full";
      if (!this.isPartial) this.forget(() => true);
    });
    RED.events.on("flows:started", () => {
      for (const listener of [...this.onStarted]) listener();
      this.isPartial = false;
      this.forget(({ isAway }) => isAway);
    });
  }

  /** The state that the node with this id had, unless its own settings have changed since. */
  recall<State>(
    id: string,
    definition: object,
    create: () => State,
    options: MemoryOptions<State> = {},
  ): State {
    const [earlier, settings] = [this.memories.get(id), settingsIn(definition)];
    const state =
      earlier && isDeepStrictEqual(earlier.settings, settings) ? (earlier.state as State) : create();
    this.memories.set(id, {
      settings,
      state,
      noteStop: (msg, isHeld) => options.noteStop?.(state, msg, isHeld) ?? false,
      held: options.holdsInputs ? (earlier?.held ?? []) : undefined,
      isAway: false,
    });
    return state;
  }

  /** For a message that its node cannot handle. True if it is dealt with all the same: noted as a stop, or held. */
  takes(id: string, msg: Message): boolean {
    const memory = this.memories.get(id);
    if (memory?.isAway && memory.held && this.isListening) return true;
    return memory?.noteStop(msg, false) ?? false;
  }

  takeHeld(id: string): Message[] {
    return this.memories.get(id)?.held?.splice(0) ?? [];
  }

  leave(id: string): void {
    const memory = this.memories.get(id);
    if (!memory) return;
    memory.isAway = true;
    // Node-RED's test helper, with which users try their flows, has no hooks.
    if (!this.isPartial || this.isListening || !(this.RED as Partial<NodeAPI>).hooks) return;
    this.RED.hooks.add(`preRoute.${HOOK_LABEL}`, this.overhear);
    this.RED.hooks.add(`onReceive.${HOOK_LABEL}`, this.overhear);
    this.isListening = true;
  }

  /** Node-RED drops the messages for a node that is being restarted. */
  private readonly overhear = ({ destination, msg }: { destination: { id: string }; msg: unknown }): void => {
    const memory = this.memories.get(destination.id);
    if (!memory?.isAway || !isRecord(msg)) return;
    const copy = memory.held ? this.copyOf(msg) : msg;
    memory.noteStop(copy, memory.held !== undefined);
    if (memory.held && memory.held.push(copy) > MOST_HELD) memory.held.shift();
  };

  /** Other receivers may go on to change the message. */
  private copyOf(msg: Message): Message {
    try {
      return this.RED.util.cloneMessage(msg);
    } catch {
      return { ...msg };
    }
  }

  private forget(isOver: (memory: Memory) => boolean): void {
    for (const [id, memory] of this.memories) if (isOver(memory)) this.memories.delete(id);
    // Hooks cost every message of every flow a little.
    if (this.isListening) this.RED.hooks.remove(`*.${HOOK_LABEL}`);
    this.isListening = false;
  }
}
