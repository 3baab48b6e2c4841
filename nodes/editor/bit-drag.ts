import { bitsOf, type Layout } from "./bit-span";

export interface Drag {
  /** Where the signal would lie if the pointer were let go over this bit. */
  layoutAt(bit: number): Layout;
  drop(layout: Layout, hasMoved: boolean): void;
}

const LEAST_MOVE_PX = 4;

function bitAt(grid: JQuery, { clientX, clientY }: PointerEvent): number | undefined {
  const cell = document.elementsFromPoint(clientX, clientY).find((each) => each.hasAttribute("data-bit"));
  return cell && grid[0]?.contains(cell) ? Number(cell.getAttribute("data-bit")) : undefined;
}

export function markBits(grid: JQuery, bits: readonly number[]): void {
  grid
    .find("[data-bit]")
    .each((_, cell) => void cell.classList.toggle("can-dragged", bits.includes(Number(cell.dataset.bit))));
}

/** Follows drags over the cells of a grid that have a `data-bit`, and marks the bits that are meant. */
export function onBitDrag(grid: JQuery, begin: (bit: number, target: HTMLElement) => Drag | undefined): void {
  grid[0]?.addEventListener("pointerdown", (down) => {
    const first = down.button === 0 ? bitAt(grid, down) : undefined;
    const drag = first === undefined ? undefined : begin(first, down.target as HTMLElement);
    if (first === undefined || !drag) return;
    const listening = new AbortController();
    let layout = drag.layoutAt(first);
    let hasMoved = false;
    const move = (event: PointerEvent): void => {
      const bit = bitAt(grid, event);
      hasMoved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) >= LEAST_MOVE_PX;
      if (bit !== undefined) layout = drag.layoutAt(bit);
      if (hasMoved) markBits(grid, bitsOf(layout));
    };
    const end = ({ type }: PointerEvent): void => {
      listening.abort();
      markBits(grid, []);
      if (type === "pointerup") drag.drop(layout, hasMoved);
    };
    window.addEventListener("pointermove", move, listening);
    for (const type of ["pointerup", "pointercancel"] as const) window.addEventListener(type, end, listening);
  });
}
