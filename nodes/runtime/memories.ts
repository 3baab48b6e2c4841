import { isDeepStrictEqual } from "node:util";
import type { Node, NodeAPI } from "node-red";
import { isRecord } from "../../src/base/records";
import { CutOffs } from "./cut-offs";
import type { Message } from "./message";
import type { Deploy, DeployEvents } from "./deploy-events";

export interface MemoryOptions<State> {
  /** Gets the messages that come while the node cannot work, and says whether one was a stop. */
  noteStop?: (state: State, msg: Message, isHeld: boolean) => boolean;
  /** In which deploys the messages that come while it is restarted are kept for it. "any" needs `inFullDeploy`. */
  holdsInputs?: "partial" | "any" | undefined;
  /** A full deploy forgets the state, unless this keeps it, or resets it in place. */
  inFullDeploy?: "keep" | ((state: State) => void);
  /** For when a partial deploy fails. Inputs are lost from then on, so the values that they would replace must go. */
  forgetValues?: (state: State) => void;
}

interface Memory {
  settings: object;
  state: unknown;
  noteStop: (msg: Message, isHeld: boolean) => boolean;
  forgetValues: () => void;
  holdsInputs: MemoryOptions<unknown>["holdsInputs"];
  held: Message[] | undefined;
  inFullDeploy: "forget" | "keep" | "reset";
  needsReset: boolean;
  /** Its node has been closed, and may be about to return. */
  isAway: boolean;
}

interface Routing {
  msg: unknown;
  source?: { node: Node };
  destination: { id: string };
}

const HOOK_LABEL = "can-dbc";
/** Beyond this the oldest go, since the later values are the ones that count. */
const MOST_HELD = 10_000;
const CAME_MEANWHILE = "They came while the node was being restarted";
const FOUND_NO_NODE = "The next node on the wire was being restarted";

/** What nodes remember through a deploy, and the messages that Node-RED drops for them meanwhile. */
export class Memories {
  private readonly memories = new Map<string, Memory>();
  private readonly ownNodes = new WeakSet<Node>();
  /** Closed by this deploy, and not yet made again. */
  private readonly away = new Map<string, Node>();
  private readonly dropped = new CutOffs();
  private isListening = false;

  constructor(
    private readonly RED: NodeAPI,
    private readonly events: DeployEvents,
  ) {
    events.on("stopping", (deploy) => this.begin(deploy));
    events.on("failed", ({ isFull }) => (isFull ? this.forget(() => true) : this.keepOnlyStops()));
    events.on("started", () => this.forget(({ isAway }) => isAway));
  }

  /** The state that the node with this id had, unless its settings have changed since. */
  recall<State>(
    id: string,
    settings: object,
    create: () => State,
    options: MemoryOptions<State> = {},
  ): State {
    const { noteStop, forgetValues, holdsInputs, inFullDeploy = "forget" } = options;
    const earlier = this.memories.get(id);
    const isSame = earlier !== undefined && isDeepStrictEqual(earlier.settings, settings);
    const state = isSame ? (earlier.state as State) : create();
    if (isSame && earlier.needsReset && typeof inFullDeploy === "function") inFullDeploy(state);
    this.memories.set(id, {
      settings,
      state,
      noteStop: (msg, isHeld) => noteStop?.(state, msg, isHeld) ?? false,
      forgetValues: () => forgetValues?.(state),
      holdsInputs,
      held: holdsInputs ? (earlier?.held ?? []) : undefined,
      inFullDeploy: typeof inFullDeploy === "function" ? "reset" : inFullDeploy,
      needsReset: false,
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

  /** For a node that has been made. Returns the messages that were held for it. */
  arrive(node: Node): Message[] {
    this.ownNodes.add(node);
    this.away.delete(node.id);
    const memory = this.memories.get(node.id);
    // It has not asked for its memory, so it is set to do something else now.
    if (memory?.isAway) this.memories.delete(node.id);
    if (memory?.isAway && memory.held?.length) this.dropped.add(node, CAME_MEANWHILE, memory.held.length);
    return memory?.isAway ? [] : (memory?.held?.splice(0) ?? []);
  }

  leave(node: Node): void {
    const memory = this.memories.get(node.id);
    if (memory) memory.isAway = true;
    if ((this.events.current?.fateOf(node) ?? "gone") !== "gone") this.away.set(node.id, node);
  }

  private begin(deploy: Deploy | undefined): void {
    if (!deploy) return this.forget(() => true);
    for (const [id, memory] of deploy.isFull ? this.memories : []) {
      if (memory.inFullDeploy === "forget") this.memories.delete(id);
      if (memory.inFullDeploy === "reset") memory.needsReset = true;
      if (memory.holdsInputs !== "any") memory.held = undefined;
    }
    // Node-RED's test helper, with which users try their flows, has no hooks.
    if (this.isListening || !(this.RED as Partial<NodeAPI>).hooks) return;
    this.RED.hooks.add(`preRoute.${HOOK_LABEL}`, this.observe);
    this.RED.hooks.add(`onReceive.${HOOK_LABEL}`, this.observe);
    this.isListening = true;
  }

  /** Node-RED drops the messages for a node that is being restarted. */
  private readonly observe = ({ source, destination: { id }, msg }: Routing): void => {
    const memory = this.memories.get(id);
    const absentee = this.away.get(id);
    if (memory?.isAway && isRecord(msg) && this.keepFor(memory, msg)) return;
    if (absentee) this.dropped.add(absentee, CAME_MEANWHILE);
    else if (source && this.findsNoNode(source.node, id)) this.dropped.add(source.node, FOUND_NO_NODE);
  };

  /** False if a message is lost: this one, or an older one that makes room for it. */
  private keepFor(memory: Memory, msg: Message): boolean {
    const { held } = memory;
    if (!held) return memory.noteStop(msg, false);
    const copy = this.copyOf(msg);
    memory.noteStop(copy, true);
    if (held.push(copy) <= MOST_HELD) return true;
    held.shift();
    return false;
  }

  private findsNoNode(source: Node, destinationId: string): boolean {
    const isAffected =
      this.away.get(source.id) === source || this.events.current?.restartedIds.has(destinationId);
    return (
      this.ownNodes.has(source) &&
      isAffected === true &&
      !(this.RED.nodes.getNode(destinationId) as Node | null)
    );
  }

  /** Other receivers may go on to change the message. */
  private copyOf(msg: Message): Message {
    try {
      return this.RED.util.cloneMessage(msg);
    } catch {
      return { ...msg };
    }
  }

  /** The nodes may not be back for hours, and all else would be stale by then. */
  private keepOnlyStops(): void {
    this.stopHolding();
    for (const memory of this.memories.values()) memory.forgetValues();
  }

  private stopHolding(): void {
    for (const [id, node] of this.away) {
      const memory = this.memories.get(id);
      if (memory?.held?.length) this.dropped.add(node, CAME_MEANWHILE, memory.held.length);
      if (memory) memory.held = undefined;
    }
    this.dropped.log();
  }

  private forget(isOver: (memory: Memory) => boolean): void {
    this.stopHolding();
    this.away.clear();
    for (const [id, memory] of this.memories) if (isOver(memory)) this.memories.delete(id);
    // Hooks cost every message of every flow a little.
    if (this.isListening) this.RED.hooks.remove(`*.${HOOK_LABEL}`);
    this.isListening = false;
  }
}
