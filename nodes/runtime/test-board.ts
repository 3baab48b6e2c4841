import type { Node, NodeAPI } from "node-red";
import type { Step, StepEvent } from "../../src/rig/report/test-run";

/** A step, with the flow tab that it is on or that holds its subflow. */
export interface PlacedStep extends Step {
  tab: string;
  /** Takes the result of an earlier run off its status. */
  showNotRun(): void;
}

export interface Report {
  /** The steps that it covers now, with those that it names and that do not exist. */
  steps(): Step[];
  /** It has given a result since the deploy. */
  hasFinished: boolean;
}

/** Under this key, so that the `can-dbc` command finds it whichever copy of the package Node-RED has loaded. */
const KEY = Symbol.for("node-red-contrib-can-dbc/test-board");

/** Where the steps of tests tell what they do, so that reports need no wires. */
export class TestBoard {
  readonly steps = new Set<PlacedStep>();
  readonly reports = new Set<Report>();
  readonly listeners = new Set<(event: StepEvent) => void>();

  static of({ events }: Pick<NodeAPI, "events">): TestBoard {
    return ((events as { [KEY]?: TestBoard })[KEY] ??= new TestBoard());
  }

  tell(event: StepEvent): void {
    for (const listener of [...this.listeners]) listener(event);
  }
}

export function tabOf(node: Node): string {
  return (node as { _path?: string })._path?.split("/")[0] ?? node.z;
}
