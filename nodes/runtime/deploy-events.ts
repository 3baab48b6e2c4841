import { EventEmitter } from "node:events";
import type { Node, NodeAPI } from "node-red";
import { type Announcement, watchDeployRequests } from "./deploy-requests";
import { type Fate, FlowChanges, type StoredNode } from "./flow-changes";

/** It lasts from when the old nodes are closed until the new ones have been made. */
export interface Deploy {
  /** All nodes are restarted. */
  isFull: boolean;
  /** The nodes that a partial deploy restarts. */
  restartedIds: ReadonlySet<string>;
  fateOf(node: Node): Fate;
}

/** In the order in which they come. */
interface Phases {
  /** Someone has asked for a deploy. The flows still run, and it may yet be refused. */
  announced: [Announcement];
  /** If it has been refused, this comes in place of all that follows. Otherwise it comes after "stopping". */
  answered: [];
  /** Nodes are about to be closed. Without a deploy, the flows stop for good. */
  stopping: [deploy: Deploy | undefined];
  /** In place of all that follows, as when a node type is missing. */
  failed: [deploy: Deploy];
  starting: [];
  /** All nodes have been made. */
  made: [];
  /** The deploy is over. */
  started: [];
  /** What the new nodes have asked to be waited for is done. */
  ready: [];
}

interface FlowsEvent {
  config?: { flows?: StoredNode[] };
  type: string;
  diff?: Partial<Record<"changed" | "linked" | "rewired", string[]>>;
}

/** A database on a network share that hangs must not hold the frames back for long. */
const LONGEST_PREPARATION_MS = 2000;

/** Node-RED's own events, as the phases of a deploy. */
export class DeployEvents extends EventEmitter<Phases> {
  current: Deploy | undefined;
  private config: FlowsEvent["config"];
  private preparations: Promise<unknown>[] = [];
  private stops = 0;

  constructor(private readonly RED: NodeAPI) {
    super();
    this.setMaxListeners(0);
    RED.events.on("flows:stopping", (event: FlowsEvent) => this.stop(event));
    RED.events.on("flows:starting", ({ config }: FlowsEvent) => {
      this.config = config;
      this.emit("starting");
    });
    RED.events.on("flows:started", () => this.finish());
    RED.events.on("runtime-event", ({ id, payload }: { id: string; payload?: { error?: unknown } }) => {
      if (id === "runtime-state" && payload?.error !== undefined) this.fail();
    });
    watchDeployRequests(RED, {
      announced: (announcement) => this.emit("announced", announcement),
      answered: () => this.emit("answered"),
    });
  }

  /** Puts "ready" off until this has settled. */
  waitFor(preparation: Promise<unknown>): void {
    this.preparations.push(preparation);
  }

  private stop({ config, type, diff = {} }: FlowsEvent): void {
    const { changed = [], linked = [], rewired = [] } = diff;
    // A deploy brings new flows, even if they are alike. A stop names those that run.
    const isDeploy = config !== this.config;
    const changes = new FlowChanges(this.config?.flows ?? [], config?.flows ?? []);
    const deploy: Deploy = {
      isFull: type === "full",
      restartedIds: new Set(type === "flows" ? [...changed, ...linked, ...rewired] : changed),
      fateOf: (node) => changes.fateOf(this.pathOf(node)),
    };
    this.stops++;
    this.config = config;
    this.current = isDeploy ? deploy : undefined;
    this.emit("stopping", this.current);
  }

  private pathOf(node: Node): string {
    return String(this.RED.util.evaluateNodeProperty("NR_NODE_PATH", "env", node, {}));
  }

  private fail(): void {
    const deploy = this.current;
    this.current = undefined;
    if (deploy) this.emit("failed", deploy);
  }

  private finish(): void {
    this.emit("made");
    this.current = undefined;
    this.emit("started");
    const { stops } = this;
    let timer: NodeJS.Timeout | undefined;
    const tooLong = new Promise((resolve) => (timer = setTimeout(resolve, LONGEST_PREPARATION_MS).unref()));
    void Promise.race([Promise.allSettled(this.preparations.splice(0)), tooLong]).then(() => {
      clearTimeout(timer);
      if (stops === this.stops) this.emit("ready");
    });
  }
}
