import { isDeepStrictEqual } from "node:util";
import type { NodeAPI } from "node-red";
import type { Message } from "./define-node";

/** Notes a stop for a node that cannot act on it now. Gives false if the message is no stop. */
export type StopListener = (msg: Message) => boolean;

interface Memory {
  settings: object;
  state: unknown;
  noteStop?: StopListener;
  /** Its node has been closed, and may be about to return. */
  isAway: boolean;
}

/** What places a node and connects it, as opposed to what it is set to do. */
const NOT_SETTINGS = new Set([
  ...["x", "y", "z", "g", "d", "l", "name", "info", "icon", "inputLabels", "outputLabels"],
  ...["wires", "outputs", "bus", "database"],
]);

const HOOK_LABEL = "can-dbc";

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
    noteStop?: (state: State, msg: Message) => boolean,
  ): State {
    const [earlier, settings] = [this.memories.get(id), settingsIn(definition)];
    const state =
      earlier && isDeepStrictEqual(earlier.settings, settings) ? (earlier.state as State) : create();
    this.memories.set(id, {
      settings,
      state,
      noteStop: noteStop && ((msg) => noteStop(state, msg)),
      isAway: false,
    });
    return state;
  }

  noteStop(id: string, msg: Message): boolean {
    return this.memories.get(id)?.noteStop?.(msg) ?? false;
  }

  leave(id: string): void {
    const memory = this.memories.get(id);
    if (!memory) return;
    memory.isAway = true;
    if (this.isPartial && memory.noteStop && !this.isListening) this.listen();
  }

  /** Node-RED drops the messages for a node that is being restarted. A stop must not be among them. */
  private listen(): void {
    // Node-RED's test helper, with which users try their flows, has no hooks.
    if (!(this.RED as Partial<NodeAPI>).hooks) return;
    const overhear = ({ destination, msg }: { destination: { id: string }; msg: unknown }): void => {
      if (this.memories.get(destination.id)?.isAway && msg) this.noteStop(destination.id, msg as Message);
    };
    this.RED.hooks.add(`preRoute.${HOOK_LABEL}`, overhear);
    this.RED.hooks.add(`onReceive.${HOOK_LABEL}`, overhear);
    this.isListening = true;
  }

  private forget(isOver: (memory: Memory) => boolean): void {
    for (const [id, memory] of this.memories) if (isOver(memory)) this.memories.delete(id);
    // Hooks cost every message of every flow a little.
    if (this.isListening) this.RED.hooks.remove(`*.${HOOK_LABEL}`);
    this.isListening = false;
  }
}
