import type { NodeAPI } from "node-red";
import { CanError } from "../../src/base/errors";
import { readSettings } from "../../src/base/setting-declarations";
import { formatJunit } from "../../src/rig/report/junit";
import { formatPage } from "../../src/rig/report/page";
import { type Step, type StepEvent, summariseRun, TestRun } from "../../src/rig/report/test-run";
import { commandOf } from "../runtime/commands";
import { defineNode, type NodeContext } from "../runtime/define-node";
import type { InputHandler } from "../runtime/message";
import { onClose } from "../runtime/lifetime";
import { goodStatus, idleStatus } from "../runtime/status";
import { withSummaryLine } from "../runtime/summary-line";
import { type PlacedStep, type Report, tabOf, TestBoard } from "../runtime/test-board";
import { SETTINGS } from "./settings";

/** Follows the steps that a node covers, and sends a report for each run of them. */
class Reporter implements Report {
  hasFinished = false;
  private readonly board: TestBoard;
  private readonly names: string[];
  private readonly title: string;
  /** Undefined if only a message ends a run. */
  private readonly timeoutMs: number | undefined;
  private run: TestRun | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly context: NodeContext) {
    const { RED, node, status } = context;
    const settings = readSettings(SETTINGS, context.settings);
    this.timeoutMs = settings.end === "auto" ? settings.timeout : undefined;
    this.names = settings.steps.map((name) => name.trim());
    this.title = settings.name || "CAN test";
    this.board = TestBoard.of(RED);
    this.board.reports.add(this);
    this.board.listeners.add(this.hear);
    status.set("activity", idleStatus("not run"));
    onClose(node, () => {
      this.board.reports.delete(this);
      this.board.listeners.delete(this.hear);
      clearTimeout(this.timer);
      if (this.run) node.warn("The node was closed in the middle of a test, which therefore has no report");
    });
  }

  steps(): Step[] {
    const found = this.covered();
    const missing = this.names.filter((name) => !found.some((step) => step.name === name));
    return [...found, ...missing.map((name) => ({ id: `missing ${name}`, name }))];
  }

  /** A run that is going on gets its report first, so that no failure is lost. */
  start(): TestRun {
    if (this.run?.hasBegun) this.finish();
    const run = (this.run = new TestRun());
    for (const step of this.covered()) step.showNotRun();
    this.context.status.set("activity", idleStatus("running"));
    this.finishWhenOver();
    return run;
  }

  finish(): void {
    const { status } = this.context;
    const summary = (this.run ?? new TestRun()).summarise(this.title, this.steps());
    const { passed, counts, title: topic } = summary;
    clearTimeout(this.timer);
    this.run = undefined;
    this.hasFinished = true;
    const text = counts.total === 0 ? "no steps" : `${counts.passed} of ${counts.total} passed`;
    status.set("activity", passed ? goodStatus(text) : { fill: "red", shape: "dot", text });
    const payloads = [
      withSummaryLine(summariseRun(summary), summary),
      formatJunit(summary),
      formatPage(summary),
    ];
    this.context.send(payloads.map((payload) => ({ topic, passed, payload })));
  }

  /** After a run that has ended by itself, a late "finish" must not report a second, empty one. */
  get isBetweenRuns(): boolean {
    return this.hasFinished && !this.run && this.timeoutMs !== undefined;
  }

  private covered(): PlacedStep[] {
    return [...this.board.steps].filter((step) => this.covers(step));
  }

  /** A name means the steps of the node's own tab, and those of other tabs only if it has none of that name. */
  private covers({ name, tab }: PlacedStep): boolean {
    const ownTab = tabOf(this.context.node);
    if (this.names.length === 0) return tab === ownTab;
    if (!this.names.includes(name)) return false;
    return tab === ownTab || ![...this.board.steps].some((step) => step.name === name && step.tab === ownTab);
  }

  private readonly hear = (event: StepEvent): void => {
    // A result with no run is that of a step which its run had given up on.
    if (!this.covers(event.step as PlacedStep) || (event.result && !this.run)) return;
    (this.run ?? this.start()).take(event);
    this.finishWhenOver();
  };

  private finishWhenOver(): void {
    clearTimeout(this.timer);
    if (!this.run || this.timeoutMs === undefined) return;
    const remaining = this.run.remainingMs(this.steps(), this.timeoutMs);
    if (remaining < Infinity) this.timer = setTimeout(() => this.finish(), remaining);
  }
}

function setUp(context: NodeContext): InputHandler {
  const reporter = new Reporter(context);
  return (msg, _send, done) => {
    const command = commandOf(msg, ["start", "finish"]);
    const isStepResult = typeof msg.payload === "object" && msg.payload !== null && "passed" in msg.payload;
    if (command === "start") reporter.start();
    else if (command === "finish" && !reporter.isBetweenRuns) reporter.finish();
    // Steps need no wire to this node, but one does no harm.
    else if (!command && !isStepResult)
      throw new CanError("CAN_INVALID_COMMAND", 'Give "start" or "finish" in msg.command or msg.payload');
    done();
  };
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-report", setUp);
};
