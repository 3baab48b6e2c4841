import type { NodeAPI, NodeStatus } from "node-red";
import { shortCount } from "../../src/base/numbers";
import { setOwn } from "../../src/base/records";
import { type Entry, flatten } from "../../src/gateway/snapshot";
import type { Message } from "../runtime/message";
import { goodStatus, warningStatus } from "../runtime/status";
import type { SnapshotSettings } from "./settings";

function unitsOf(entries: readonly Entry[]): Record<string, string> {
  const units: Record<string, string> = {};
  for (const { name, unit } of entries) if (unit !== undefined) setOwn(units, name, unit);
  return units;
}

/** Shapes a snapshot into Node-RED messages, which keep the other properties of `msg`. */
export function messagesOf(
  RED: NodeAPI,
  { output, topic }: SnapshotSettings,
  entries: readonly Entry[],
  msg: Message,
): Message[] {
  if (output === "message")
    return [Object.assign(msg, { payload: flatten(entries), units: unitsOf(entries) }, topic && { topic })];
  const rest: Message = { ...msg, payload: undefined };
  return entries.map(({ name, sender, value, unit, statistics }) => {
    const copy = RED.util.cloneMessage(rest);
    copy.topic = topic ? `${topic}/${name}` : name;
    copy.payload = value;
    if (sender.name !== "") copy.sender = sender.toRecord();
    if (unit) copy.unit = unit;
    return Object.assign(copy, statistics);
  });
}

export function statusOf(entries: readonly Entry[]): NodeStatus {
  const stale = entries.filter(({ value }) => value === null).length;
  const count = shortCount(entries.length);
  return stale > 0
    ? warningStatus(`${shortCount(stale)} of ${count} stale`)
    : goodStatus(`${count} ${entries.length === 1 ? "value" : "values"}`);
}
