import type { MessageDescription, SignalDescription } from "../../src/signals/description/description";
import { idKeyOf } from "../../src/signals/description/message-id";
import type { ShownValue } from "../api";
import { element, t } from "./dom";

/** Messages, signals and values in words. */

/** How a setting names each message: by its name, or by its id where the name is not its own. */
export function settingNames(messages: readonly MessageDescription[]): Map<MessageDescription, string> {
  const shared = new Set(messages.filter(({ sharesName }) => sharesName).map(({ name }) => name));
  return new Map(
    messages.map((message) => [message, shared.has(message.name) ? idKeyOf(message) : message.name]),
  );
}

export function rangeText({ min, max }: SignalDescription): string {
  return min === undefined && max === undefined ? "" : `${min ?? "−∞"} … ${max ?? "∞"}`;
}

export function labelsText({ labels = {} }: SignalDescription): string {
  return Object.entries(labels)
    .map(([raw, label]) => `${raw} = ${label}`)
    .join(", ");
}

export function joinParts(parts: readonly (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(" · ");
}

export function messageSummary(message: MessageDescription): string {
  const { size, fd, j1939, cycleTime, transmitter } = message;
  return joinParts([
    t("count.bytes", { count: size }),
    fd && "FD",
    j1939 && "J1939",
    !!cycleTime && `${cycleTime} ms`,
    transmitter,
  ]);
}

function valueText({ value, decimals, unit, label, isAbsent }: ShownValue): string {
  if (isAbsent) return label ?? "–";
  const plain = typeof value === "number" && !Number.isInteger(value) ? Number(value.toPrecision(10)) : value;
  const shown = typeof value === "number" && decimals ? value.toFixed(decimals) : plain;
  return `${shown}${unit ? ` ${unit}` : ""}${label === undefined ? "" : ` (${label})`}`;
}

export function valueCell(value: ShownValue): JQuery {
  const cell = element("span", "can-value", valueText(value));
  return value.outOfRange && !value.isAbsent
    ? cell.addClass("can-out-of-range").attr("title", t("outOfRange"))
    : cell;
}

/** Hex text as one element for each byte. */
export function byteCells(hex: string, changed: readonly number[] = []): JQuery {
  const bytes = hex.toUpperCase().match(/../g) ?? [];
  return element(
    "span",
    "can-bytes",
    ...bytes.map((byte, index) => element("span", changed.includes(index) ? "can-changed" : "", byte)),
  );
}
