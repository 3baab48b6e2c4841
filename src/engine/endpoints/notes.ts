import type { Problem } from "../../base/errors";
import type { EndpointState } from "../../protocols/talk/endpoint";
import type { EndpointSpec } from "./kinds";

/** What nodes and their endpoints say to each other. All of it can be JSON. */

export type EndpointCommand = { endpoint: number } & (
  | { action: "add"; spec: EndpointSpec; isStopped: boolean }
  /** `at` is machine time. */
  | { action: "ask"; job: number; request: Packed; at: number }
  | { action: "start" | "stop" | "remove" }
);

export type Note = { endpoint: number } & (
  | { type: "news"; news: Packed }
  | { type: "error"; problem: Problem }
  | { type: "state"; state: EndpointState }
  | { type: "reply"; job: number; reply: Packed }
  | { type: "done"; job: number; problem?: Problem }
);

/** A copy of plain data, whose Buffers are base64. */
export type Packed = { bytes: string } | { fields: Record<string, Packed> } | string | number | boolean;

function mapFields<From, To>(fields: Record<string, From>, map: (value: From) => To): Record<string, To> {
  const mapped: Record<string, To> = {};
  for (const [key, value] of Object.entries(fields)) if (value !== undefined) mapped[key] = map(value);
  return mapped;
}

export function pack(value: unknown): Packed {
  if (Buffer.isBuffer(value)) return { bytes: value.toString("base64") };
  return typeof value === "object"
    ? { fields: mapFields(value as Record<string, unknown>, pack) }
    : (value as Packed);
}

export function unpack(packed: Packed): unknown {
  if (typeof packed !== "object") return packed;
  return "bytes" in packed ? Buffer.from(packed.bytes, "base64") : mapFields(packed.fields, unpack);
}

/** Of its Buffers, as text. */
export function sizeOf(packed: Packed): number {
  if (typeof packed !== "object") return 0;
  if ("bytes" in packed) return packed.bytes.length;
  return Object.values(packed.fields).reduce((sum: number, field) => sum + sizeOf(field), 0);
}
