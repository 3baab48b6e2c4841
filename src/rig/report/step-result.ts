import type { SignalValue } from "../../signals/description/description";
import type { Verdict } from "../expectation";
import type { StepResult } from "./test-run";

function plain(value: SignalValue): number | string {
  if (Buffer.isBuffer(value)) return value.toString("hex").toUpperCase();
  return typeof value === "number" && Number.isFinite(value) ? value : String(value);
}

/** Such as "2 (High beam)". */
export function seenIn({ value, label }: StepResult): string {
  // A J1939 signal that says "not available" has only that label.
  if (value === undefined) return label ?? "";
  return label === undefined ? String(value) : `${value} (${label})`;
}

export function resultOf(name: string, verdict: Verdict | Error): StepResult {
  if (verdict instanceof Error) return { name, outcome: "error", message: verdict.message };
  const { passed, expected, value, label, elapsedMs } = verdict;
  const result: StepResult = { name, outcome: passed ? "passed" : "failed", expected, elapsedMs };
  if (value !== undefined && value !== null) result.value = plain(value);
  if (label !== undefined) result.label = label;
  const instead = value === undefined ? "the signal never came" : `its last value was ${seenIn(result)}`;
  if (!passed) result.message = `Expected ${expected}, but ${instead}`;
  return result;
}

/** Such as "Passed: Lamps on. The value was 9 after 120 ms". */
export function summariseStep(result: StepResult): string {
  const { name, outcome, message, elapsedMs = 0 } = result;
  if (outcome !== "passed") return `Failed: ${name}. ${message}`;
  return `Passed: ${name}. The value was ${seenIn(result)} after ${Math.round(elapsedMs)} ms`;
}
