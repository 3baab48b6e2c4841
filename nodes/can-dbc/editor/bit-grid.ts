import type { MessageDescription, SignalDescription } from "../../../src/signals/description/description";
import { element, t } from "../../editor/dom";
import { type Block, blocksOf } from "./bit-layout";
import { keyIcon } from "./key-box";

const BITS = [7, 6, 5, 4, 3, 2, 1, 0];
const MOST_ROWS = 256;
/** Spreads any number of hues evenly, with neighbours far apart. */
const GOLDEN_ANGLE = 137.5;

/** Translucent, so that it suits light and dark themes. */
function colourOf(message: MessageDescription, signal: SignalDescription): string {
  return `hsl(${(200 + message.signals.indexOf(signal) * GOLDEN_ANGLE) % 360} 70% 55% / 42%)`;
}

function blockView(message: MessageDescription, block: Block): JQuery {
  const { signal, shift, width, position } = block;
  const isLong = signal.bitLength > 1;
  const view = element(
    "div",
    "can-grid-signal",
    isLong && block.hasTopBit ? element("small", "can-grid-msb", "msb") : undefined,
    keyIcon(signal),
    element("span", "", signal.name),
    isLong && block.hasLowBit ? element("small", "can-grid-lsb", "lsb") : undefined,
  );
  const bits = width > 1 ? `${position + width - 1}–${position}` : String(position);
  return view
    .toggleClass("can-grid-overlap", block.overlaps)
    .css({ gridColumn: `${10 - shift - width} / span ${width}`, backgroundColor: colourOf(message, signal) })
    .attr(
      "title",
      `${signal.name}, ${t("grid.bits", { bits })}${block.overlaps ? `, ${t("grid.overlap")}` : ""}`,
    )
    .data("signal", signal);
}

function rowView(message: MessageDescription, byte: number, inId: boolean, blocks: Block[]): JQuery {
  const own = blocks.filter((block) => block.byte === byte && block.inId === inId);
  const cells = BITS.map((bit) =>
    element("div", "can-grid-bit", String(byte * 8 + bit))
      .css("grid-column", String(9 - bit))
      .attr("data-bit", inId ? null : byte * 8 + bit),
  );
  const isPastEnd = !inId && byte >= message.size;
  const head = element("div", "can-grid-head", inId ? `id ${byte}` : String(byte)).toggleClass(
    "can-error",
    isPastEnd,
  );
  return element("div", "can-grid-row", head, ...cells, ...own.map((block) => blockView(message, block)));
}

/** A row for each byte and a column for each bit, the highest on the left, with the signals laid over them. */
export function bitGrid(message: MessageDescription, signals: readonly SignalDescription[]): JQuery {
  const blocks = blocksOf(signals);
  const rowCount = (inId: boolean, least: number): number =>
    blocks.reduce((count, block) => (block.inId === inId ? Math.max(count, block.byte + 1) : count), least);
  const rows = (inId: boolean, count: number): JQuery[] =>
    Array.from({ length: Math.min(count, MOST_ROWS) }, (_, byte) => rowView(message, byte, inId, blocks));
  const payloadRows = rowCount(false, message.size);
  return element(
    "div",
    "can-grid",
    element(
      "div",
      "can-grid-row can-grid-top",
      element("div"),
      ...BITS.map((bit) => element("div", "", String(bit))),
    ),
    ...rows(true, rowCount(true, 0)),
    ...rows(false, payloadRows),
    payloadRows > MOST_ROWS
      ? element("div", "can-hint", t("grid.more", { count: payloadRows - MOST_ROWS }))
      : undefined,
  );
}
