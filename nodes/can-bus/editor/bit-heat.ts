import type { Endian } from "../../../src/signals/description/description";
import { markBits, onBitDrag } from "../../editor/bit-drag";
import { bitsOf, type Layout, layoutOf, spanBetween } from "../../editor/bit-span";
import { button, element, fillSelect, note, t, valueOf } from "../../editor/dom";

const BITS = [7, 6, 5, 4, 3, 2, 1, 0];
const MOST_BYTES = 64;
const ORDERS: Endian[] = ["little", "big"];

/** A frame's bits, coloured by how often they change. Bits can be chosen, to make a signal of them. */
export class BitHeat {
  private readonly grid = element("div", "can-heat");
  private readonly define = button(t("monitor.define"));
  private readonly order = fillSelect(
    element("select").attr("aria-label", t("monitor.byteOrder")),
    ORDERS.map((order) => [order, t(`monitor.orders.${order}`)] as const),
    "little",
  );
  private readonly target = note("");
  readonly view = element(
    "div",
    "",
    this.grid,
    element("div", "can-heat-actions", this.order, this.define),
    note(t("monitor.heatHint")),
    this.target,
  );
  private cells: HTMLElement[] = [];
  /** The bits at which the last drag began and ended. */
  private dragged: { from: number; to: number } | undefined;
  private busiest = 0;

  constructor(onDefine: (layout: Layout) => void) {
    onBitDrag(this.grid, (from) => ({
      layoutAt: (to): Layout => {
        this.dragged = { from, to };
        return this.layout;
      },
      drop: () => this.mark(),
    }));
    this.order.on("input", () => this.mark());
    this.define.on("click", () => onDefine(this.layout));
  }

  /** Without a drag, it is the byte that changes most. */
  private get layout(): Layout {
    const { dragged } = this;
    const endian = valueOf(this.order) === "big" ? "big" : "little";
    const busiestByte = { byte: this.busiest >> 3, bit: 0, bitLength: 8 };
    return layoutOf(dragged ? spanBetween(dragged.from, dragged.to, endian) : busiestByte, endian);
  }

  setHint(text: string): void {
    if (this.target.text() !== text) this.target.text(text);
  }

  private mark(): void {
    markBits(this.grid, this.dragged ? bitsOf(this.layout) : []);
  }

  /** `flips` counts the changes of each bit in `count` frames. */
  show(hex: string, flips: readonly number[], count: number): void {
    const bytes = (hex.match(/../g) ?? []).slice(0, MOST_BYTES).map((pair) => parseInt(pair, 16));
    if (bytes.length * 8 !== this.cells.length) this.build(bytes.length);
    this.busiest = Math.max(0, flips.indexOf(Math.max(...flips)));
    for (const [bit, cell] of this.cells.entries()) {
      const changes = flips[bit] ?? 0;
      // On a logarithmic scale, so that a switch that was pressed once shows beside a counter.
      const heat = changes > 0 ? 0.2 + (0.65 * Math.log(changes)) / Math.log(Math.max(count, 2)) : 0;
      cell.textContent = String(((bytes[bit >> 3] ?? 0) >> (bit % 8)) & 1);
      cell.style.backgroundColor = `rgb(255 130 0 / ${heat.toFixed(2)})`;
      cell.title = t("monitor.flips", { byte: bit >> 3, bit: bit % 8, count: changes });
    }
  }

  private build(size: number): void {
    this.dragged = undefined;
    this.cells = Array.from(
      { length: size * 8 },
      (_, bit) => element("span").attr("data-bit", bit)[0] as HTMLElement,
    );
    this.grid.empty().append(element("small"), ...BITS.map((bit) => element("small", "", String(bit))));
    for (let byte = 0; byte < size; byte++)
      this.grid.append(
        element("small", "", String(byte)),
        this.cells.slice(byte * 8, byte * 8 + 8).reverse(),
      );
  }
}
