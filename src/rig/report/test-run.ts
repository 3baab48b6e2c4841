export type Outcome = "passed" | "failed" | "error" | "not run";

/** A step of a test, as it stands in the flow. */
export interface Step {
  id: string;
  name: string;
}

export interface StepResult {
  name: string;
  /** "error" is a step that could not be judged. */
  outcome: Outcome;
  /** The condition, such as "Motion/Speed > 50". */
  expected?: string;
  value?: number | string;
  label?: string;
  elapsedMs?: number;
  /** Why it did not pass. */
  message?: string;
}

/** A step has begun or, with a result, ended. */
export interface StepEvent {
  step: Step;
  result?: StepResult;
  /** With a result that is no pass: the ids of the steps that only a pass would have begun. */
  cutOff?: string[];
}

export interface Summary {
  title: string;
  /** There is a step, and each one ran and passed. */
  passed: boolean;
  counts: Record<"total" | "passed" | "failed" | "errors" | "notRun", number>;
  startedAt: string;
  durationMs: number;
  steps: StepResult[];
}

/** A test that loops must not fill the memory. Further results are counted, and some of the failures kept. */
const MOST_RESULTS = 10_000;
/** Time for a step's message to reach the next step, or the same one again. */
const SETTLE_MS = 250;
/** For steps that a failure has cut off. A Catch node may yet begin one. */
const AFTER_FAILURE_MS = 2000;

const COUNTED_AS = { passed: "passed", failed: "failed", error: "errors", "not run": "notRun" } as const;

/** Gathers the results of one run of a test. */
export class TestRun {
  private readonly startedAt = new Date();
  private readonly start = performance.now();
  private lastEventAt = this.start;
  private readonly results: StepResult[] = [];
  private readonly counts = { total: 0, passed: 0, failed: 0, errors: 0, notRun: 0 };
  private readonly ran = new Set<string>();
  /** What the latest result of each step has cut off, by its id. */
  private readonly cutOff = new Map<string, string[]>();
  /** How many runs of each step wait for their signal. */
  private readonly waiting = new Map<string, { step: Step; count: number }>();

  get hasBegun(): boolean {
    return this.ran.size > 0;
  }

  take({ step, result, cutOff = [] }: StepEvent): void {
    const count = (this.waiting.get(step.id)?.count ?? 0) + (result ? -1 : 1);
    if (count > 0) this.waiting.set(step.id, { step, count });
    else this.waiting.delete(step.id);
    this.lastEventAt = performance.now();
    this.ran.add(step.id);
    this.cutOff.set(step.id, cutOff);
    if (!result) return;
    this.counts.total++;
    this.counts[COUNTED_AS[result.outcome]]++;
    if (this.results.length < MOST_RESULTS * (result.outcome === "passed" ? 1 : 2)) this.results.push(result);
  }

  /** Milliseconds until the run is over if nothing more happens. It waits `timeoutMs` for a step that is missing. */
  remainingMs(expected: readonly Step[], timeoutMs: number): number {
    if (this.waiting.size > 0) return Infinity;
    return Math.max(0, this.lastEventAt + this.quietMs(expected, timeoutMs) - performance.now());
  }

  private quietMs(expected: readonly Step[], timeoutMs: number): number {
    const due = expected.filter(({ id }) => !this.ran.has(id));
    if (due.length === 0) return SETTLE_MS;
    const cutOff = new Set([...this.cutOff.values()].flat());
    return due.every(({ id }) => cutOff.has(id)) ? Math.min(timeoutMs, AFTER_FAILURE_MS) : timeoutMs;
  }

  /** The steps of `expected` that have no result. */
  unfinished(expected: readonly Step[]): StepResult[] {
    return [
      ...[...this.waiting.values()].map(({ step: { name } }) => ({
        name,
        outcome: "error" as const,
        message: "The test ended while this step still waited",
      })),
      ...expected
        .filter(({ id }) => !this.ran.has(id))
        .map(({ name }) => ({ name, outcome: "not run" as const, message: "This step never ran" })),
    ];
  }

  summarise(title: string, expected: readonly Step[]): Summary {
    const unfinished = this.unfinished(expected);
    const counts = { ...this.counts };
    for (const { outcome } of unfinished) counts[COUNTED_AS[outcome]]++;
    counts.total += unfinished.length;
    return {
      title,
      passed: counts.total > 0 && counts.passed === counts.total,
      counts,
      startedAt: this.startedAt.toISOString(),
      durationMs: Math.round(this.lastEventAt - this.start),
      steps: [...this.results, ...unfinished],
    };
  }
}

/** Such as 'Failed at "Lamps on": 2 of 3 steps passed'. */
export function summariseRun(summary: Summary): string {
  if (summary.passed) return `Passed: ${verdictOf(summary)}`;
  const first = summary.steps.find(({ outcome }) => outcome !== "passed");
  return `Failed${first ? ` at "${first.name}"` : ""}: ${verdictOf(summary)}`;
}

/** Such as "2 of 3 steps passed". */
export function verdictOf({ counts: { total, passed } }: Summary): string {
  return total === 0
    ? "The test has no steps"
    : `${passed} of ${total} ${total === 1 ? "step" : "steps"} passed`;
}
