import { isDeepStrictEqual } from "node:util";
import type { Node } from "node-red";
import { toError } from "../../src/base/errors";
import type { Deploy, DeployEvents } from "./deploy-events";
import { onClose } from "./lifetime";

/** How something goes on running through a deploy that leaves its node's settings alone. */
export interface Survival<Thing> {
  create(): Thing;
  /** Whether one that has survived still suits the node, apart from the settings. */
  suits?(thing: Thing): boolean;
  /** Its node is closing, and is expected back. The deploy waits for the result. */
  leave?(thing: Thing, deploy: Deploy): unknown;
  /** Its node is back. */
  adopt?(thing: Thing): void;
  end(thing: Thing): unknown;
  /** How long it may run with no node. */
  timeoutMs?: number;
  /** For the log, when it is ended with no node: what has happened to it. */
  endText: string;
}

interface Survivor {
  thing: unknown;
  settings: object;
  node: Node;
  endText: string;
  end(): unknown;
  /** It runs while there is no node. */
  timer?: NodeJS.Timeout;
}

/** Node-RED gives nodes 15 s to close. It says nothing of some failures, after which no node ever comes. */
const USUAL_TIMEOUT_MS = 60_000;

/** What runs for a node and outlives it in a deploy: a bus, a cyclic sender or a protocol. A node has one at most. */
export class Survivors {
  private readonly all = new Map<string, Survivor>();
  private readonly endings = new Set<Promise<void>>();

  constructor(private readonly events: DeployEvents) {
    events.on("started", () => this.endOrphans());
    events.on("failed", () => this.endOrphans("the flows did not start"));
    events.on("stopping", (deploy) => (deploy ? undefined : this.endOrphans()));
  }

  keep<Thing>(node: Node, settings: object, survival: Survival<Thing>): Thing {
    const earlier = this.all.get(node.id);
    const isAdopted =
      earlier !== undefined &&
      isDeepStrictEqual(earlier.settings, settings) &&
      survival.suits?.(earlier.thing as Thing) !== false;
    if (!isAdopted) void this.end(node.id);
    clearTimeout(earlier?.timer);
    const thing = isAdopted ? (earlier.thing as Thing) : survival.create();
    const survivor: Survivor = {
      thing,
      settings,
      node,
      endText: survival.endText,
      end: () => survival.end(thing),
    };
    this.all.set(node.id, survivor);
    onClose(node, () => {
      const deploy = this.events.current;
      if (this.all.get(node.id) !== survivor) return undefined;
      if (deploy?.fateOf(node) !== "unchanged") return this.end(node.id);
      const { timeoutMs = USUAL_TIMEOUT_MS } = survival;
      const giveUp = (): void => this.abandon(survivor, `the deploy has taken more than ${timeoutMs} ms`);
      survivor.timer = setTimeout(giveUp, timeoutMs).unref();
      return survival.leave?.(thing, deploy);
    });
    if (isAdopted) survival.adopt?.(thing);
    return thing;
  }

  /** It never rejects. */
  end(id: string): Promise<void> {
    const survivor = this.all.get(id);
    if (!survivor) return Promise.resolve();
    this.all.delete(id);
    clearTimeout(survivor.timer);
    const run = async (): Promise<unknown> => await survivor.end();
    const ending = run()
      .then(
        () => undefined,
        (thrown: unknown) => survivor.node.error(toError(thrown)),
      )
      .finally(() => this.endings.delete(ending));
    this.endings.add(ending);
    return ending;
  }

  /** During a deploy: settles once all that will not survive it has ended, and so has let go of its device. */
  whenSortedOut(): Promise<unknown> | undefined {
    if (!this.events.current) return undefined;
    const isOver = new Promise<void>((resolve) => this.events.once("started", resolve));
    return isOver.then(() => Promise.all(this.endings));
  }

  private abandon(survivor: Survivor, cause: string): void {
    survivor.node.warn(`${survivor.endText}, because ${cause}`);
    void this.end(survivor.node.id);
  }

  private endOrphans(cause = "its node did not come back"): void {
    for (const survivor of [...this.all.values()]) if (survivor.timer) this.abandon(survivor, cause);
  }
}
