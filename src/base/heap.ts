import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** A process that runs out of heap is aborted, with every flow in it. So work that can fill it asks first. */

const MEGABYTE = 1024 * 1024;
/** The rest is for the flows, and for what a step allocates before it next asks. */
const USABLE_SHARE = 0.65;
/** Up to here it is not worth a collection to find out how much is garbage. The gap keeps collections apart. */
const UNQUESTIONED_SHARE = 0.75;

/** Of the heap that lasting objects go to. V8 tells only the sum of that and the heap for new ones. */
export function heapLimit(): number {
  const options = `${process.env.NODE_OPTIONS ?? ""} ${process.execArgv.join(" ")}`;
  const stated = [...options.matchAll(/--max[-_]old[-_]space[-_]size[= ](\d+)/g)].at(-1)?.[1];
  const whole = getHeapStatistics().heap_size_limit;
  return Math.min(whole, Number(stated) * MEGABYTE || Math.max(whole * 0.8 - 8 * MEGABYTE, whole / 2));
}

function collectGarbage(): void {
  let collect: unknown = globalThis.gc;
  if (!collect) {
    setFlagsFromString("--expose-gc");
    collect = runInNewContext("globalThis.gc");
    setFlagsFromString("--no-expose-gc");
  }
  if (typeof collect === "function") (collect as () => void)();
}

/** Whether the heap can take so many more bytes, and still leave room for everything else. */
export function heapHasRoomFor(bytes: number): boolean {
  const share = (): number => (getHeapStatistics().used_heap_size + bytes) / heapLimit();
  if (share() <= UNQUESTIONED_SHARE) return true;
  collectGarbage();
  return share() <= USABLE_SHARE;
}
